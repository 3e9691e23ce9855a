"""The methods of Parandehgheibi, Lee and Modiano, "Survivable Path Sets", kept for comparison."""
