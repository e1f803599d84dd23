// The layout of docs/article.pdf. article.lua calls these functions.

#let accent = rgb("#8a1c1c")
#let muted = luma(90)
#let small = 9pt

#let article(title, keywords, body) = {
  set document(title: title, author: sys.inputs.authors, keywords: keywords, date: none)
  set page(paper: "a4", margin: (x: 23mm, top: 23mm, bottom: 24mm), footer: context {
    set text(size: 8.5pt, fill: muted)
    if here().page() == 1 [
      This manuscript follows the form that ReScience C asks for. It has not been peer reviewed or published. \
      A path such as `docs/method.md` names a file in the repository that holds this article and its code.
    ] else { sys.inputs.authors }
    h(1fr)
    counter(page).display("1 / 1", both: true)
  })
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
  set par(justify: true, leading: 0.56em, spacing: 0.92em)
  set list(indent: 0.6em)
  set enum(indent: 0.6em)
  show heading: set text(fill: accent, hyphenate: false)
  show heading: set par(justify: false)
  show heading: set block(above: 1.25em, below: 0.7em)
  show heading: set text(size: 10.5pt)
  show heading.where(level: 1): set text(size: 12.5pt)
  show link: set text(fill: rgb("#1c4587"))
  show math.equation.where(block: true): set block(spacing: 0.95em)
  show math.equation: it => {
    show "|": math.class.with("normal") // an absolute value has no space inside its bars
    it
  }
  set raw(theme: none)
  // A long path or command may break after these signs, but an option keeps its hyphens.
  show raw.where(block: false): it => {
    show regex("[,=/]"): sign => sign + h(0pt)
    show regex("-+\\w+"): box
    it
  }

  text(size: small, fill: accent, tracking: 0.06em, upper[Replication / Evolutionary computation / Python])
  block(above: 1.1em, below: 1.3em, {
    set par(justify: false, leading: 0.45em)
    text(size: 18pt, weight: "bold", hyphenate: false, title)
  })
  body
}

#let byline(body) = {
  set par(justify: false)
  body
}

#let abstract(body) = block(width: 100%, above: 1.2em, inset: (y: 0.9em), stroke: (y: 0.5pt + accent), {
  set text(size: 10pt)
  body
})

#let references(body) = {
  set text(size: small)
  set par(justify: false, hanging-indent: 1.4em, leading: 0.48em, spacing: 0.6em)
  show list: it => it.children.map(item => par(item.body)).join()
  body
}

#let numbered(number, formula) = {
  set math.equation(numbering: _ => text(font: "Libertinus Serif")[(#number)])
  formula
}

#let horizontalrule = line(length: 100%, stroke: 0.5pt + muted)

#let caption(body) = if body != none {
  set par(leading: 0.5em)
  block(width: 100%, sticky: true, spacing: 0.7em, align(left, text(size: small, body)))
}

// A figure stays where the text has it, so that a result is seen before it is discussed. It is never enlarged.
#let picture(path, alt, legend) = context {
  let natural = measure(image(path))
  let scale = calc.min(0.82, 164mm / natural.width, 135mm / natural.height)
  block(width: 100%, breakable: false, spacing: 1.3em, {
    align(center, image(path, alt: alt, width: natural.width * scale))
    block(sticky: false, caption(legend))
  })
}

#let listing(legend, body) = block(spacing: 1.2em, layout(size => {
  let content = {
    caption(legend)
    set par(justify: false, leading: 0.5em)
    show raw: set text(size: 7.8pt)
    block(width: 100%, above: 0.7em, inset: 0.7em, fill: luma(246), body)
  }
  block(breakable: measure(content, width: size.width).height > 90mm, content)
}))

// Each column gets room by how much it holds: at least its longest word, and at most its longest cell.
#let column-widths(columns, room) = {
  let width(content) = measure(content).width.pt() + 0.1
  let needs = columns.map(column => {
    let cells = (width(strong(column.cells.first())), ..column.cells.slice(1).map(width))
    (
      least: calc.max(0, ..column.words.map(word => width(strong(word)))),
      most: calc.max(..cells),
      // Below 1, the power spares short columns a second line at little cost to the long ones.
      weight: calc.pow(cells.sum() / calc.max(1, cells.filter(cell => cell > 1).len()), 0.7),
    )
  })
  let widths(factor) = needs.map(need => calc.min(need.most, calc.max(need.least, factor * need.weight)))
  assert(widths(0).sum() <= room.pt(), message: "a table is too wide for the page, even with every cell wrapped")
  let (low, high) = (0, 1000)
  for _ in range(30) {
    let middle = (low + high) / 2
    if widths(middle).sum() > room.pt() { high = middle } else { low = middle }
  }
  let spare = (room.pt() - widths(low).sum()) / columns.len()
  widths(low).map(width => (width + spare) * 1pt)
}

// A long table breaks between rows, and repeats its header.
#let data-table(legend, columns) = block(spacing: 1.3em, layout(size => {
  let gap = 4pt
  let content = {
    caption(legend)
    set text(size: 8.7pt, hyphenate: false)
    set par(justify: false, leading: 0.45em)
    set table.cell(breakable: false)
    let rows = range(columns.first().cells.len()).map(row => columns.map(column => column.cells.at(row)))
    context block(above: 0.7em, stroke: (bottom: 0.7pt), table(
      columns: column-widths(columns, size.width - 2 * gap * columns.len()).map(width => width + 2 * gap),
      align: (x, y) => columns.at(x).align + if y == 0 { bottom } else { top },
      inset: (x: gap, y: 3.4pt),
      stroke: (_, y) => (top: if y == 0 { 0.7pt } else { 0.25pt + luma(205) }),
      table.header(..rows.first().map(strong), table.hline(stroke: 0.45pt)),
      ..rows.slice(1).flatten(),
    ))
  }
  block(breakable: measure(content, width: size.width).height > 140mm, content)
}))

