"""What every package needs: language, words, progress, writing files and parallel work."""
