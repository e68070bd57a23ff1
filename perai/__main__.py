from perai.cli import launch

launch()
