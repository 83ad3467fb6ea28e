"""What a clerk works through: the queue, or an audit's sample."""
