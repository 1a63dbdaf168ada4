"""`replay`: a log's half hours through the model, beside what happened."""
