"""Being here, this file also lets the tests in the folders below import `io_support` and `samples`."""
