"""`fanfold study` runs decks across machines, and reports changes of outcome and correct digits."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from itertools import combinations
from pathlib import Path

import click

from fanfold.harness.cli import options
from fanfold.harness.cli.progress import progress
from fanfold.harness.cli.source_names import split_names
from fanfold.harness.cli.study_page import describe_disagreements, show_study
from fanfold.harness.cli.terminal import Status, say, show, show_json_list
from fanfold.harness.study.config import Study
from fanfold.harness.study.dask_pool import on_cluster
from fanfold.harness.study.export import numbers_csv, row_as_json, rows_csv
from fanfold.harness.study.journal import Journal
from fanfold.harness.study.local_pool import in_children, in_this_process
from fanfold.harness.study.runner import Results, Workers
from fanfold.harness.study.summary import Summary
from fanfold.support.activity import activity
from fanfold.support.atomic_write import check_writable, same_file, write_file
from fanfold.support.cache_dir import cache_folder
from fanfold.support.errors import Error, InputError
from fanfold.support.plurals import counted
from fanfold.support.text_file import visible

_MOST_JOBS = 256


@click.command("study", short_help="Count the correct digits on each machine.")
@options.program_argument
@click.argument("files", metavar="[SOURCE]... [DECK]...", nargs=-1)
@options.machines_option
@click.option(
    "--csv", "rows_file", metavar="FILE", help="Write a row for each deck on each machine. - is standard output."
)
@click.option(
    "--numbers", "numbers_file", metavar="FILE", help="Write a CSV row for each printed number. - is standard output."
)
@click.option("--jobs", metavar="N", type=click.IntRange(1, _MOST_JOBS), help="Use N processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Use the Dask cluster at ADDRESS.")
@click.option("--keep", metavar="FILE", help="Keep the finished rows in FILE, and reuse those that still hold.")
@options.job_options()
@options.report_option
@options.json_option
def command(
    program: str,
    files: tuple[str, ...],
    machines: tuple[str, ...],
    rows_file: str | None,
    numbers_file: str | None,
    jobs: int | None,
    scheduler: str | None,
    keep: str | None,
    job: options.JobSettings,
    report_file: str | None,
    as_json: bool,
) -> Status:
    """Run PROGRAM with each DECK on each machine, and compare every run with exact arithmetic.

    First come the changes of outcome: another verdict, count or map, or a stop. Then come the correct digits of the
    printed numbers. A DECK may be a folder of decks. If a study is interrupted, the same command resumes it.

    \b
    Examples:
      fanfold study binom
      fanfold study old.f old.dat --machine ibm360 --machine cdc6400 --numbers digits.csv
      fanfold study old.f decks/ --jobs 4 --csv study.csv
    """
    workers = _workers(jobs, scheduler)
    each_number = as_json or numbers_file is not None
    sources, decks = split_names(program, files, None, job.reading)
    study = Study(
        sources,
        decks,
        machines,
        units=job.bindings(),
        records=options.record_forms(job.records),
        options=job.options(),
        reading=job.reading,
        each_number=each_number,
        folder=job.folder,
        outputs=[*filter(None, (rows_file, numbers_file, report_file, keep))],
    )
    options.say_standard(study.program)
    options.check_report(report_file, study.protected)
    outputs = [name for name in (rows_file, numbers_file, report_file) if name is not None]
    _check_outputs(study, outputs, keep, as_json)
    if len(study.decks) == 1:
        study.read(study.decks[0])
    for warning in study.warnings:
        say(f"warning: {warning}")
    if study.inquiry_note:
        say(study.inquiry_note)
    with _results(study, keep) as results:
        with progress("runs", results.total) as advance:
            results.complete(workers, len(study.machines) if scheduler else jobs or 1, advance)
        if results.resumed:
            say(f"resumed: {results.resumed:,} of the {results.total:,} runs were already made")
        summary = Summary(results.rows())
        if summary.disagreeing and (as_json or "-" in outputs):
            say(describe_disagreements(study, summary))
        if report_file is not None:
            from fanfold.harness.report.study import study_report

            with activity("making the report"):
                write_file(report_file, study_report(study, results.rows(), summary), study.protected)
        for name, sheet in sorted(
            ((rows_file, rows_csv), (numbers_file, numbers_csv)), key=lambda pair: pair[0] == "-"
        ):
            if name == "-":
                for piece in sheet(results.rows()):
                    show(piece)
            elif name is not None:
                write_file(name, sheet(results.rows()), study.protected)
        if as_json:
            about = {"disagreements": summary.disagreeing, "program": study.program.name, "machines": study.machines}
            show_json_list(about, "rows", map(row_as_json, results.rows()))
        elif "-" not in outputs:
            show_study(study, summary)
    return _status(summary, results.total)


def _workers(jobs: int | None, scheduler: str | None) -> Workers:
    if scheduler is None:
        return partial(in_children, jobs) if jobs and jobs > 1 else in_this_process
    if jobs:
        raise InputError("--jobs is for this computer and --scheduler for a cluster: give one of them")
    return partial(on_cluster, scheduler, say)


def _check_outputs(study: Study, outputs: Sequence[str], keep: str | None, as_json: bool) -> None:
    if outputs.count("-") + as_json > 1:
        raise InputError("only one of --csv, --numbers and --json can have standard output")
    if keep == "-":
        raise InputError("--keep needs a file's name")
    files = [name for name in (*outputs, keep) if name is not None and name != "-"]
    for name in files:
        check_writable(name, study.protected)
    for one, other in combinations(files, 2):
        if same_file(one, other):
            raise InputError(f"{visible(one)}: is named for two outputs")


@contextmanager
def _results(study: Study, keep: str | None) -> Iterator[Results]:
    """Open the study's results.

    Without --keep the rows wait in the cache, until the study and all its output are done.
    """
    path = cache_folder() / f"study-{study.label}.jsonl" if keep is None else Path(keep)
    with closing(Journal(path)) as journal:
        if journal.lost:
            lost = f"{counted(journal.lost, 'row')} {'is' if journal.lost == 1 else 'are'} missing or damaged"
            say(f"warning: {visible(str(path))} was cut or altered: {lost}; any that the study needs is made again")
        results = Results(study, journal)
        try:
            yield results
        except (KeyboardInterrupt, Error) as failure:
            if not journal and keep is None:
                path.unlink(missing_ok=True)
            elif results.finished:
                kept = f"{results.finished:,} of {results.total:,} runs are kept in {visible(str(path))}"
                if isinstance(failure, Error):
                    raise type(failure)(f"{failure}\n{kept}; the same command goes on from there") from None
                failure.add_note(f"{kept}; the same command goes on from there")
            raise
    if keep is None:
        path.unlink(missing_ok=True)


def _status(summary: Summary, total: int) -> Status:
    """Return the study's exit status. A change of outcome is what a study looks for, and is no failure."""
    if errors := summary.count("error"):
        say(f"{errors:,} of the {total:,} runs could not be made: {summary.first_error}")
        return Status.BAD_INPUT if errors == total else Status.DIFFERENT
    return Status.STOPPED if summary.count("stopped") == total else Status.DONE
