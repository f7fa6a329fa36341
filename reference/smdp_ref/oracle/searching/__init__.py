"""Run Hypothesis: collect generated inputs, and shrink one that fails."""
