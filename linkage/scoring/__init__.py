"""From pairs to scores: features, the model, reasons."""
