"""One test on many units, such as neurons, with the false discovery rate controlled over them."""
