"""What is known of an employer, as evidence for or against entities. Each kind has one file."""
