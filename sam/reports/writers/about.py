"""How a result was made, for a workbook's last sheet and the foot of a page."""

from sam.files.lists.side_sheets import MADE_BY
from sam.reports.report import Facts, Report
from sam.version import __version__


def provenance(report: Report) -> Facts:
    facts: Facts = [(MADE_BY, f"sam {__version__}")]
    for source in report.sources:
        facts += [("Input", str(source)), ("Title", source.title)]
        facts += [("Unit", report.unit)] * (source is report.sources[0])
        facts += [*(("Set aside", x) for x in source.set_aside), *(("Reading", x) for x in source.notes)]
    return facts + report.facts


def about(report: Report) -> Facts:
    return [
        *(("Result", text) for text in (report.summary, *report.findings)),
        *(("Assumed", text) for text in report.notes),
        *(("Warning", text) for text in report.warnings),
        *((title, text) for title, lines in report.lists.items() for text in lines),
        *provenance(report),
        *(("Recognised", text) for text in report.recognition),
    ]
