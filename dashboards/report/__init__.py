"""PDF reports and their workbooks."""

from dashboards.report.run import run_report

__all__ = ["run_report"]
