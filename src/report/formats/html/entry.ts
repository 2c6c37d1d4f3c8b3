// One test's entry on the page: its row, failures, script, images and terminal screens.
import type { Screens } from '../../../compare/difference.ts';
import { bareLines } from '../../../text/lines.ts';
import { hexOf, parseStyle, runsOf, type Colour, type StyledRun } from '../../../text/styled-text.ts';
import { formatElapsed } from '../../../text/units.ts';
import { visibleLine } from '../../../text/visible.ts';
import type { Block, Description } from '../../describe.ts';
import type { TestRecord } from '../../events.ts';
import { failuresLine, headlineOf, shownLines, statusLine } from '../../failure-text.ts';
import { SCREEN } from './assets.ts';
import { sideBySide } from './diff.ts';
import { markup, type Fragment, type Markup } from './markup.ts';

const SHOWN_LINES = 1000;

/** A test's row. Unless it starts open, its details wait in a template, which costs a browser almost nothing. */
export function entry(
  test: TestRecord,
  anchor: string,
  open: boolean,
  changeIds: readonly string[] | undefined,
): Markup {
  const { name, status, failures, acceptCommand, durationMs, slot } = test;
  const remark = status === 'failed' ? failuresLine(failures) : status === 'passed' ? '' : statusLine(test);
  const row = markup`<b>${visibleLine(name)}</b><span>${remark}</span><time>${slot > 0 && formatElapsed(durationMs)}</time>`;
  const attributes = markup`class="test ${status}" id="${anchor}"${changeIds && markup` data-changes="${changeIds.join(' ')}"`}`;
  if (failures.length === 0) return markup`<div ${attributes}><div class="row">${row}</div></div>`;
  const details = [failures.map(failure), scriptOf(test), command('To accept', acceptCommand)];
  return markup`<details ${attributes}${open && markup` open`}><summary class="row">${row}</summary>${open ? details : markup`<template>${details}</template>`}</details>`;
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

const IMAGE_SIGNATURES = {
  png: /^\x89PNG\r\n/,
  jpeg: /^\xff\xd8\xff/,
  gif: /^GIF8[79]a/,
  webp: /^RIFF.{4}WEBP/s,
  bmp: /^BM.{4}\0{4}/s,
};

/** The two sides of a binary difference, if either is an image. */
function images(binary: NonNullable<Description['binary']>): Markup | undefined {
  if (imageType(binary.expected) === undefined && imageType(binary.actual) === undefined) return undefined;
  const figures = (['expected', 'actual'] as const).map((side) => {
    const type = imageType(binary[side]);
    const picture = type
      ? markup`<img alt="the ${side} image" src="data:image/${type};base64,${binary[side].toString('base64')}">`
      : markup`<p>${binary[side].length === 0 ? 'nothing' : 'not an image'}</p>`;
    return markup`<figure><figcaption>${side}</figcaption>${picture}</figure>`;
  });
  return markup`<div class="images">${figures}</div>`;
}

function imageType(bytes: Buffer): string | undefined {
  const start = bytes.toString('latin1', 0, 16);
  return Object.entries(IMAGE_SIGNATURES).find(([, signature]) => signature.test(start))?.[0];
}

const PALETTE =
  '000000 e5484d 23b574 d9c42b 4a8fe7 c45fc4 1fb0cf d8d8d8 767676 ff7070 4fe39c f5f55a 79b4ff e88ae8 55d8f0 ffffff'.split(
    ' ',
  );

/** Two recordings of a terminal, side by side in their colours. */
function screensOf(screens: Screens): Markup {
  const extent = `${screens.firstLine > 1 ? `, from line ${screens.firstLine}` : ''}${screens.isCut ? ' (the rest is left out)' : ''}`;
  const figures = (['expected', 'actual'] as const).map((side) => {
    const lines = bareLines(screens[side]).map((line) => [runsOf(line).map(painted), '\n']);
    return markup`<figure><figcaption>${side}${extent}</figcaption><pre class="screen">\n${lines}</pre></figure>`;
  });
  return markup`<div class="screens">${figures}</div>`;
}

/** The page's Content-Security-Policy forbids style attributes, so its script applies the colours. */
function painted({ style, text }: StyledRun): Fragment {
  if (style === '') return text;
  const { attributes = [], foreground, background } = parseStyle(style) ?? {};
  const colours = [cssOf(foreground ?? SCREEN.ink), cssOf(background ?? SCREEN.paper)];
  if (attributes.includes('inverse')) colours.reverse();
  return markup`<span class="${attributes.join(' ')}" data-paint="${colours.join(' ')}">${text}</span>`;
}

/** After the sixteen named colours, xterm has a cube of 6 by 6 by 6, and then 24 greys. */
function cssOf(colour: Colour): string {
  if (typeof colour === 'string') return colour;
  if (colour < 16) return `#${PALETTE[colour]}`;
  if (colour >= 232) return hexOf(new Array<number>(3).fill(8 + (colour - 232) * 10));
  const steps = [36, 6, 1].map((unit) => Math.floor((colour - 16) / unit) % 6);
  return hexOf(steps.map((step) => step && 55 + step * 40));
}
