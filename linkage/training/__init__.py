"""Making and measuring the model: invented names, scenarios, fitting, evaluation."""
