/** A Markdown table of `{ name, baseline, median, min, max }` results, with each median's ratio to every baseline's. */
export function ratioTable(results) {
  const baselines = results.filter((result) => result.baseline);
  const heading = ['runner', 'median, s', 'range, s', 'peak MiB', ...baselines.map(({ name }) => `× ${name}`)];
  const rows = results.map(({ name, median, min, max, peakMiB }) => [
    name,
    median.toFixed(3),
    `${min.toFixed(3)}-${max.toFixed(3)}`,
    Number.isNaN(peakMiB) ? '' : peakMiB.toFixed(0),
    ...baselines.map((baseline) => (median / baseline.median).toFixed(2)),
  ]);
  return markdown(heading, rows);
}

function markdown(heading, rows) {
  const widths = heading.map((_, column) => Math.max(...[heading, ...rows].map((row) => row[column].length)));
  const pad = (cell, column) => (column === 0 ? cell.padEnd(widths[column]) : cell.padStart(widths[column]));
  const rule = widths.map((width) => '-'.repeat(width));
  return [heading, rule, ...rows].map((row) => `| ${row.map(pad).join(' | ')} |`).join('\n');
}
