"""The power grid by itself: DC power flow, cascades of overloads, and islanding."""
