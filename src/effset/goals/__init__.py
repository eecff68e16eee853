"""The further objective in the scaled form: always maximised, and of one of a few shapes."""
