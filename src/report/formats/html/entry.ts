import { formatElapsed } from '../../../text/units.ts';
import { visibleLine } from '../../../text/visible.ts';
import type { Block, Description } from '../../describe.ts';
import type { TestRecord } from '../../events.ts';
import { failuresLine, headlineOf, statusLine } from '../../plain-text.ts';
import { shownLines } from '../../shown-part.ts';
import { sideBySide } from './diff.ts';
import { images } from './images.ts';
import { markup, type Fragment, type Markup } from './markup.ts';
import { screensOf } from './screens.ts';

const SHOWN_LINES = 1000;

/** A test's row. Unless it starts open, its details wait in a template, which costs a browser almost nothing. */
export function entry(test: TestRecord, anchor: string, open: boolean): Markup {
  const { name, status, failures, acceptCommand, durationMs, slot } = test;
  const remark = status === 'failed' ? failuresLine(failures) : status === 'passed' ? '' : statusLine(test);
  const row = markup`<b>${visibleLine(name)}</b><span>${remark}</span><time>${slot > 0 && formatElapsed(durationMs)}</time>`;
  if (failures.length === 0)
    return markup`<div class="test ${status}" id="${anchor}"><div class="row">${row}</div></div>`;
  const details = [failures.map(failure), scriptOf(test), command('To accept', acceptCommand)];
  return markup`<details class="test ${status}" id="${anchor}"${open && markup` open`}><summary class="row">${row}</summary>${open ? details : markup`<template>${details}</template>`}</details>`;
}

export function command(purpose: string, line: string | undefined): Fragment {
  return line && markup`<p class="command">${purpose} <code>${visibleLine(line)}</code></p>`;
}

function scriptOf({ script, file }: TestRecord): Fragment {
  const text = script?.();
  if (!text) return undefined;
  const lines = shownLines({ kind: 'note', text }, undefined, SHOWN_LINES);
  return markup`<figure class="script"><figcaption>${visibleLine(file ?? 'the script')}</figcaption><pre>\n${lines.join('\n')}</pre></figure>`;
}

function failure(description: Description): Markup {
  const { blocks, binary, screens, diffFile } = description;
  const block = (one: Block): Markup => {
    const lines = shownLines(one, diffFile, SHOWN_LINES);
    if (one.kind === 'diff') return sideBySide(lines);
    if (one.kind === 'note') return markup`<p class="note">${lines.join('\n')}</p>`;
    return markup`${one.title && markup`<h4>${one.title}</h4>`}<pre>\n${lines.join('\n')}</pre>`;
  };
  return markup`<h3>${headlineOf(description)}</h3>${screens && screensOf(screens)}${blocks.map(block)}${binary && images(binary)}`;
}
