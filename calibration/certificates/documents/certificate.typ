// Sets the blocks that sheet.py makes. They arrive as JSON strings, so no input is ever read as markup.
#let sheet = json(bytes(sys.inputs.sheet))
#let issue = sheet.issue

#let ink = rgb("#14263c")
#let muted = rgb("#566475")
#let hairline = 0.35pt + rgb("#c3c9d1")
#let wash = rgb("#f1f4f8")
#let sun = rgb("#e39a1c")
#let alert = rgb("#a8261b")

#let small(body, size: 8.3pt) = text(size: size, fill: muted, weight: "regular", body)
#let capitals(body) = text(size: 9.6pt, tracking: 0.02em, fill: muted, smallcaps(all: true, body))
#let cell(value) = if type(value) == str { value } else {
  value.at(0)
  if value.at(1) != "" { linebreak(); small(value.at(1)) }
}

#set document(title: "Calibration certificate " + sheet.number, author: sheet.laboratory.name)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, fill: ink, lang: "en", region: "gb", hyphenate: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set list(marker: text(fill: muted)[–], spacing: 0.6em)
#set heading(numbering: "1")
#show heading: it => block(above: 1.9em, below: 0.95em, sticky: true, text(size: 13pt, weight: "semibold", {
  box(width: 1.4em, text(fill: sun.darken(18%), counter(heading).display()))
  it.body
}))
// Serial numbers and dates stay whole.
#show regex("\b[A-Z0-9]{1,8}(-[A-Z0-9]{1,8}){1,2}\b"): box
// A very long word may break anywhere, rather than run off the page.
#show regex("\S{28,}"): it => it.text.clusters().map(box).join()

#set page(
  paper: "a4",
  margin: (x: 22mm, top: 27mm, bottom: 24mm),
  background: {
    if sheet.watermark != "" {
      place(center + horizon, rotate(-50deg, pdf.artifact(
        text(size: 92pt, tracking: 0.08em, weight: "semibold", fill: rgb("#f8f4f2"), sheet.watermark),
      )))
    }
    if sheet.marks.len() > 0 {
      place(top + center, dy: 6.5mm, block(width: 166mm, fill: rgb("#fcebe8"), inset: (y: 1.7mm), align(
        center, text(size: 8.6pt, weight: "semibold", fill: alert, sheet.marks.join("  ·  ")),
      )))
    }
  },
  header: context if here().page() > 1 {
    grid(
      columns: (1fr, auto), column-gutter: 8mm, align: bottom, inset: (bottom: 1.8mm), stroke: none,
      par(leading: 0.3em, small(size: if sheet.laboratory.name.clusters().len() > 130 { 6pt } else { 8.3pt }, sheet.laboratory.name)),
      small[Calibration certificate #sheet.number],
      grid.hline(stroke: hairline),
    )
  },
  footer: context {
    small(sheet.number)
    h(1fr)
    small[Page #here().page() of #counter(page).final().first()]
  },
)

#pdf.attach(
  sheet.number + ".xml", bytes(sys.inputs.dcc),
  relationship: "alternative", mime-type: "application/xml", description: "Digital Calibration Certificate",
)

// Kept on one page, unless it is so tall that this would leave a gap or cut it off.
#let whole(body, up-to: 60mm, ..look) = context block(
  breakable: measure(body, width: 166mm).height > up-to, ..look, body,
)

#let facts(items, width: 32mm, gap: 3.7mm) = grid(
  columns: (width, 1fr), column-gutter: 4mm, row-gutter: gap,
  ..items.map(((label, value)) => (text(fill: muted, label), cell(value))).flatten(),
)

#let ruled(part) = whole(up-to: 170mm, above: 1.3em, below: 1em, {
  set text(size: 9.2pt)
  set par(leading: 0.42em)
  let columns = part.columns.clusters()
  let total(row) = (table.cell(colspan: columns.len() - row.len() + 1, row.first()), ..row.slice(1))
  show table.cell.where(y: 0): set text(weight: "semibold")
  show table.cell: it => if it.y > part.rows.len() { text(weight: "semibold", it) } else { it }
  table(
    columns: columns.map(letter => if letter in ("f", "R") { 1fr } else { auto }),
    align: (x, y) => top + if lower(columns.at(x)) == "r" { right } else { left },
    inset: (x, y) => (y: 1.35mm, right: 0pt, left: if x == 0 { 0pt } else if columns.len() > 5 { 3.6mm } else { 7mm }),
    stroke: (x, y) => (top: if y <= 1 or y == part.rows.len() + 1 { 0.55pt + ink } else { hairline }),
    table.header(..part.head.map(cell)),
    ..part.rows.map(row => row.map(cell)).join(),
    ..part.totals.map(total).flatten(),
    table.hline(stroke: 0.55pt + ink),
  )
})

// From the top: the WRR, then a gap and a row of boxes for each level, then the item. Lines run mid-box.
#let chain(part) = block(breakable: false, sticky: true, above: 1.2em, below: 1.4em, {
  set text(size: if part.width > 4 { 7.5pt } else { 9.2pt })
  set par(leading: 0.42em)
  let row(level) = 2 * (part.levels - level)
  let node(body, ..look) = block(width: 100%, inset: 2.2mm, radius: 1mm, stroke: 0.55pt + ink, ..look, body)
  let placed(x, y, span, body) = grid.cell(x: 2 * x, y: y, colspan: 2 * span, inset: (x: 1.5mm), body)
  let items = part.boxes.map(it => {
    let (x, y) = (2 * it.column + it.span, row(it.level))
    (
      placed(it.column, y, it.span, node(fill: white, [*#it.label* #h(0.4em) #it.name \ #small(size: 0.9em, it.source)])),
      grid.vline(x: x, start: y + 1, end: y + 2, stroke: 0.7pt + ink),
      ..if it.top { (grid.vline(x: x, start: 1, end: y, stroke: (paint: ink, thickness: 0.7pt, dash: "densely-dashed")),) },
    )
  })
  grid(
    columns: (1fr,) * (2 * part.width),
    rows: (auto, 5.5mm) * (part.levels + 1) + (auto,),
    align: center,
    placed(0, 0, part.width, node(fill: ink, text(fill: white, weight: "semibold")[World Radiometric Reference (WRR)])),
    ..items.flatten(),
    placed(0, row(-1), part.width, node(fill: wash, [*#part.item* \ #small(size: 0.9em)[This certificate]])),
  )
})

#let setters = (
  text: part => par(part.text),
  note: part => block(above: 0.8em, small(part.text, size: 8.8pt)),
  steps: part => enum(spacing: 0.7em, ..part.items),
  facts: part => facts(part.items, width: 54mm, gap: 2.2mm),
  list: part => whole(above: 1.2em, {
    block(above: 1.2em, below: 0.7em, sticky: true, text(weight: "semibold", size: 9.8pt, part.title))
    set text(size: 9.8pt)
    if part.items.len() > 4 and part.items.all(item => item.len() < 70) {
      let halves = part.items.chunks(calc.ceil(part.items.len() / 2))
      grid(columns: (1fr, 1fr), column-gutter: 5mm, ..halves.map(half => list(..half)))
    } else { list(..part.items) }
  }),
  plot: part => block(breakable: false, sticky: true, above: 1.2em, below: 1.2em, {
    image(bytes(part.svg), format: "svg", width: 100%, alt: part.caption)
    block(above: 0.6em, small(part.caption, size: 8.8pt))
  }),
  table: ruled,
  chain: chain,
)

// The first page holds all that a user of the instrument needs.
#grid(
  columns: (auto, 1fr, 55mm), column-gutter: 3.5mm, align: (horizon, horizon, horizon + right),
  box(width: 9mm, height: 9mm, {
    place(center + horizon, circle(radius: 4.3mm, stroke: 0.6pt + ink))
    place(center + horizon, circle(radius: 2.2mm, fill: sun))
  }),
  text(size: if sheet.laboratory.name.clusters().len() > 60 { 11pt } else { 15pt }, weight: "semibold", sheet.laboratory.name),
  par(leading: 0.4em, small(sheet.laboratory.address)),
)
#block(above: 4mm, below: 0pt, line(length: 100%, stroke: 0.9pt + ink))
#v(1.2fr) #v(4mm)
#block(below: 4.5mm, text(size: 29pt, tracking: -0.01em)[Calibration certificate])
#text(size: 14pt, weight: "semibold", tracking: 0.03em, sheet.number)
#if sheet.replacement != "" { block(above: 3.5mm, text(size: 9.5pt, style: "italic", sheet.replacement)) }
#v(0.9fr) #v(2mm)
#facts(sheet.facts)
#v(0.7fr) #v(2mm)

#let comparison(value) = [Previous value #value.previous\; deviation #value.deviation %]
#block(width: 100%, breakable: false, fill: wash, stroke: (left: 2pt + sun), inset: (x: 6mm, y: 5mm), {
  if not sheet.are_factors {
    let value = sheet.values.first()
    capitals(value.title)
    block(above: 3.6mm, below: 4.2mm, text(size: 22pt, weight: "semibold", value.text))
    [_U_ = #value.percent % with _k_ = #value.k, on the #sheet.scale scale]
    if sheet.stated_value != none [\; #sheet.stated_value]
    linebreak()
    if value.previous != "" { comparison(value) } else [No previous value is on record]
  } else {
    let many = sheet.values.len() > 3
    capitals("Result, on the " + sheet.scale + " scale")
    block(above: 4mm, grid(
      columns: (auto, auto, 1fr), column-gutter: 7mm, row-gutter: if many { 2.2mm } else { 3.6mm }, align: horizon,
      ..sheet.values.map(value => (
        value.title,
        text(size: if many { 12pt } else { 17pt }, weight: "semibold", value.text),
        {
          [_U_ = #value.percent % with _k_ = #value.k]
          if value.previous != "" { linebreak(); small(comparison(value)) }
        },
      )).flatten(),
    ))
    block(above: 4mm, small(size: 9pt, {
      for constant in sheet.constants [#constant ]
      [To be used only as section 1 describes.]
      if sheet.values.all(value => value.previous == "") [ No previous value by this method and these corrections is on record.]
    }))
  }
  if sheet.reservations != "" { block(above: 2.6mm, text(size: 9.5pt, style: "italic", sheet.reservations)) }
})
#block(above: 5mm, for text in (sheet.uncertainty, sheet.statements.join(" ")) {
  par(justify: true, leading: 0.45em, spacing: 0.8em, small(size: 9.2pt, text))
})
#v(2fr)

#let entry(label, body) = stack(spacing: 2.2mm, capitals(label), body)
#block(breakable: false, width: 100%, stroke: (top: hairline), inset: (top: 4.5mm), if issue == none {
  grid(columns: (1fr, 2fr), entry("Submitted by", sheet.submitted_by), entry("Authorised by")[Nobody: this is a draft])
} else {
  grid(
    columns: (1fr, 24mm), column-gutter: 8mm,
    {
      grid(
        columns: (auto, 1fr, 1fr), column-gutter: 10mm,
        entry("Date of issue", issue.issued_on),
        entry("Submitted by", sheet.submitted_by),
        entry("Authorised by", strong(issue.authorised_by)),
      )
      block(above: 5mm, par(leading: 0.45em, small({
        if issue.signed [This file is digitally signed by the laboratory.] else [Authorised electronically; this file bears no digital signature.]
        [ It holds the same content as a Digital Calibration Certificate (XML). The code leads to the present status:]
        linebreak()
        link(issue.verification_url, issue.verification_url)
      })))
    },
    image(bytes(sys.inputs.qr), format: "svg", width: 24mm, alt: "QR code of the verification page"),
  )
})
#pagebreak()

#let section(it) = {
  heading(it.title)
  for part in it.blocks { setters.at(part.kind)(part) }
}
#for it in sheet.sections.slice(0, -1) { section(it) }
// The end mark stays with the last section, rather than stand alone on a page.
#whole(up-to: 130mm, above: 2.3em, width: 100%, {
  section(sheet.sections.last())
  let rule = line(length: 100%, stroke: hairline)
  block(above: 8mm, grid(
    columns: (1fr, auto, 1fr), column-gutter: 4mm, align: horizon,
    rule, text(size: 9.5pt, style: "italic")[End of certificate #sheet.number], rule,
  ))
})
