"""What a paper prints, as claims that can be checked."""
