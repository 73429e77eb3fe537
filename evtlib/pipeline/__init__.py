"""Running studies and analyses through Snakemake, and publishing what they make."""
