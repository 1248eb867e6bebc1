"""What a notebook shows for a run, a comparison and a proof."""

from html.parser import HTMLParser

import fanfold
from fanfold.testing import assert_equivalent

SOURCE = """\
      X=1./3.
      WRITE (6,1) X
    1 FORMAT (' <b>&amp;$',F12.9/'1NEXT')
      WRITE (7,1) X
      READ (5,1) X
      END
      FUNCTION F(X)
      F=X
      IF (X.LT.0.) F=0.
      END
"""


class Shown(HTMLParser):
    def __init__(self, result):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(result._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data + "|"


def test_results_show_their_facts_and_users_text_stays_text(tmp_path):
    source = tmp_path / "<i>.f"
    source.write_text(SOURCE)
    runs = [fanfold.run(source, machine=machine, coverage=True) for machine in ("ibm360", "ieee32")]
    proof = assert_equivalent(fanfold.load(source), "F", lambda x: x, [(1.0,)])
    results = runs[0], fanfold.compare(*runs), fanfold.compare(runs[0], runs[0]), proof, runs[0].coverage
    run, unlike, alike, proved, coverage = shown = [Shown(each) for each in results]
    assert set().union(*(each.tags for each in shown)) == {"div", "hr", "table", "tr", "th", "td"}
    assert "<i>.f on ibm360, via emulator, stopped" in run.text
    assert "<b>&amp;$ 0.333333313\n|NEXT" in run.text
    assert "2 records went to the punch" in run.text
    assert "|0.333333313|0.333333343|" in unlike.text
    assert alike.text.startswith("The same")
    assert "F (<i>.f, card 9)|branch not taken: true" in proved.text
    assert "F (<i>.f, card 8)|none of it ran" in coverage.text


def test_a_long_printout_is_cut_short():
    text = "      DO 1 I=1,1000\n    1 WRITE (6,2) I\n    2 FORMAT (I5)\n      END\n"
    assert Shown(fanfold.run(text)).text.endswith(" 400|and 600 more lines|")
