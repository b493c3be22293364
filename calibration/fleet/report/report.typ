// Sets what making.py gives it. That arrives as JSON strings, so no input is ever read as markup.
#let sheet = json(bytes(sys.inputs.sheet))
#let ink = rgb("#14263c")
#let muted = rgb("#566475")
#let blue = rgb("#0072b2")
#let hairline = 0.35pt + rgb("#c3c9d1")
#let small(body, size: 8.3pt) = text(size: size, fill: muted, weight: "regular", body)

#set document(title: "Campaign report: " + sheet.name)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, fill: ink, lang: "en", region: "gb", hyphenate: false)
#set heading(numbering: "1")
#show heading: it => block(above: 1.9em, below: 0.8em, sticky: true, text(size: 13pt, weight: "semibold", {
  box(width: 1.4em, text(fill: rgb("#ba7e17"), counter(heading).display()))
  it.body
}))
// Serial numbers and dates stay whole; a very long word may break anywhere.
#show regex("\b[A-Z0-9]{1,8}(-[A-Z0-9]{1,8}){1,2}\b"): box
#show regex("\S{28,}"): it => it.text.clusters().map(box).join()
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 22mm, bottom: 24mm),
  background: if sheet.mark != "" {
    place(top + center, dy: 8mm, block(width: 170mm, fill: rgb("#fcebe8"), inset: (y: 1.7mm), align(
      center, text(size: 8.6pt, weight: "semibold", fill: rgb("#a8261b"), sheet.mark),
    )))
  },
  footer: context grid(
    columns: (1fr, auto), column-gutter: 8mm,
    small[Campaign report: #sheet.name], small[Page #here().page() of #counter(page).final().first()],
  ),
)

#let ruled(part) = block(breakable: part.rows.len() > 14, above: 1.2em, below: 1em, {
  if part.title != "" { block(below: 0.7em, sticky: true, text(size: 9.8pt, weight: "semibold", part.title)) }
  set text(size: 9pt)
  set par(leading: 0.42em)
  show table.cell.where(y: 0): set text(weight: "semibold")
  table(
    columns: part.columns.map(it => if it.wide { 1fr } else if it.longest > 34 { 52mm } else { auto }),
    align: (x, y) => top + if part.columns.at(x).right { right } else { left },
    inset: (x, y) => (y: 1.25mm, right: 0pt, left: if x == 0 { 0pt } else if part.columns.len() > 6 { 3.8mm } else { 6mm }),
    stroke: (x, y) => (top: if y <= 1 { 0.55pt + ink } else if part.rows.at(y - 1).first() != "" { hairline }),
    table.header(..part.columns.map(it => { it.title; if it.unit != "" { linebreak(); small(it.unit) } })),
    ..part.rows.flatten(),
    table.hline(stroke: 0.55pt + ink),
  )
})

#let deviations(plot) = block(breakable: plot.rows.len() > 30, above: 1.2em, below: 1.4em, {
  set text(size: 8.6pt)
  let strip(at, half) = box(width: 100%, height: 4.6mm, {
    for (tick, _) in plot.ticks {
      place(top + left, dx: tick * 100%, line(angle: 90deg, length: 4.6mm, stroke: if tick == 0.5 { 0.6pt + ink } else { hairline }))
    }
    place(horizon + left, dx: (at - half) * 100%, line(length: 2 * half * 100%, stroke: 0.9pt + blue))
    place(horizon + left, dx: at * 100% - 0.9mm, circle(radius: 0.9mm, fill: blue))
  })
  grid(
    columns: (62mm, 1fr, 4mm), column-gutter: (4mm, 0mm), align: horizon + left,
    ..plot.rows.map(((name, at, half)) => (box(height: 4.6mm, clip: true, name), strip(at, half), [])).flatten(),
    [], box(width: 100%, height: 5mm, for (tick, label) in plot.ticks {
      place(horizon + left, dx: tick * 100% - 8mm, box(width: 16mm, align(center, small(label))))
    }), [],
    [], align(center, small[Deviation from the previous value in %, with the new value's _U_ where it is known]), [],
  )
})

#text(size: 26pt)[Campaign report]
#block(above: 4.5mm, text(size: 14pt, weight: "semibold", sheet.name))
#block(above: 4mm, below: 5mm, line(length: 100%, stroke: 0.9pt + ink))
#grid(
  columns: (26mm, 1fr), row-gutter: 2.8mm,
  ..sheet.facts.map(((label, value)) => (text(fill: muted, label), value)).flatten(),
)

#for section in sheet.sections {
  heading(section.title)
  block(sticky: true, small(size: 9.2pt, section.note))
  for part in section.tables {
    ruled(part)
    if part.plot != none { deviations(part.plot) }
  }
}
