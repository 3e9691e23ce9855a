"""The command line. Modules here import nothing heavy until a command runs."""

from underlay.inventory import output as output
