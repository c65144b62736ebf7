"""The report and its figures. Each topic is a module whose `section` says what applies."""
