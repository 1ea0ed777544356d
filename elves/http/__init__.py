"""What every HTTP server here needs: its address, a guard on requests, signed tokens, and the form behind a link."""
