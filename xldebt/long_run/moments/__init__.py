"""The exact long-run moments of debt and interest when the drivers are persistent."""
