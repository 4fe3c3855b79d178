"""What releases have promised: public names, and files that must go on opening."""
