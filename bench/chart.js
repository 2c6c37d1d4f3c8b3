const [WIDTH, LABELS, BARS, ROW, HEADING] = [760, 170, 500, 22, 40];

/** An SVG bar chart with a panel for each `{ title, results }`. Each panel has its own scale. */
export function barChart(panels) {
  const parts = [];
  let y = 0;
  for (const { title, results } of panels) {
    y += HEADING;
    parts.push(`<text x="12" y="${y - 12}" font-weight="bold">${title}</text>`);
    const longest = Math.max(...results.map(({ median }) => median));
    for (const { name, median, ours } of results.toSorted((left, right) => left.median - right.median)) {
      const width = Math.round((median / longest) * BARS);
      parts.push(
        `<text x="${LABELS - 8}" y="${y + 13}" text-anchor="end">${name}</text>`,
        `<rect x="${LABELS}" y="${y}" width="${width}" height="${ROW - 5}" fill="${ours ? '#2a62c9' : '#b4bcc8'}"/>`,
        `<text x="${LABELS + width + 6}" y="${y + 13}">${median.toPrecision(3)} s</text>`,
      );
      y += ROW;
    }
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + 12}" font-family="sans-serif" font-size="13" fill="#1d2330">
<rect width="100%" height="100%" fill="#fff"/>
${parts.join('\n')}
</svg>
`;
}
