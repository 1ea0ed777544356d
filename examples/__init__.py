"""Programs that use Friday as a library. The tests run each."""
