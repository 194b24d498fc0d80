"""Draw the README's picture again: python docs/plots/links.py"""

from pathlib import Path
from xml.etree.ElementTree import SubElement, indent, tostring

from preorder_nn import load
from preorder_nn.core.drawing.canvas import add_text, new_picture
from preorder_nn.core.drawing.links import count_crossings, draw_links

REORDERER = "en-ja"
ENGLISH = "She read a book about Kyoto on the train ."
JAPANESE = "彼女は 電車 で 京都 についての 本を 読んだ 。"
LINKS = [(0, 0), (1, 6), (3, 5), (4, 4), (5, 3), (6, 2), (8, 1), (9, 7)]

MARGIN = 16
TITLE_HEIGHT = 34


def draw() -> str:
    result = load(REORDERER, pretokenized=True)(ENGLISH)
    moved = [(result.positions[source], target) for source, target in LINKS]
    panels = [("Before", result.words, LINKS), ("After pre-ordering", result.tokens, moved)]
    drawn = [draw_links(words, JAPANESE.split(), links) for _, words, links in panels]
    step, panel_height = int(drawn[0].attrib["width"]) + 2 * MARGIN, int(drawn[0].attrib["height"])
    width, height = 2 * step, TITLE_HEIGHT + panel_height + MARGIN
    description = "An English sentence's links to its Japanese translation, before and after pre-ordering"
    picture = new_picture(width, height, description)
    picture.attrib |= {"xmlns": "http://www.w3.org/2000/svg", "color": "#212529"}
    for number, ((title, _, links), panel) in enumerate(zip(panels, drawn, strict=True)):
        # An image cannot know the colour of the page around it, so each panel brings its own ground.
        ground = {"x": str(number * step + 4), "y": "1", "width": str(step - 8), "height": str(height - 2)}
        SubElement(picture, "rect", ground, rx="8", fill="#f8f9fa", stroke="#ced4da")
        caption = f"{title}: {sum(count_crossings(links)) // 2 or 'no'} crossings"
        add_text(picture, (number + 0.5) * step, 24, caption).set("font-weight", "bold")
        panel.attrib |= {"x": str(number * step + MARGIN), "y": str(TITLE_HEIGHT + 4)}
        picture.append(panel)
    indent(picture)
    return tostring(picture, encoding="unicode") + "\n"


if __name__ == "__main__":
    Path(__file__).with_suffix(".svg").write_text(draw(), encoding="utf-8")
