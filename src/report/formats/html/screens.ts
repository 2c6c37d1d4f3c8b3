import type { Screens } from '../../../features/terminal/screens.ts';
import { bareLines } from '../../../text/lines.ts';
import { hexOf, lookOf, runsOf, type Colour, type Run } from '../../../text/styled-text.ts';
import { markup, type Fragment, type Markup } from './markup.ts';
import { SCREEN } from './style.ts';

const PALETTE =
  '000000 e5484d 23b574 d9c42b 4a8fe7 c45fc4 1fb0cf d8d8d8 767676 ff7070 4fe39c f5f55a 79b4ff e88ae8 55d8f0 ffffff'.split(
    ' ',
  );

/** Two recordings of a terminal, side by side in their colours. */
export function screensOf(screens: Screens): Markup {
  const extent = `${screens.firstLine > 1 ? `, from line ${screens.firstLine}` : ''}${screens.isCut ? ' (the rest is left out)' : ''}`;
  const figures = (['expected', 'actual'] as const).map((side) => {
    const lines = bareLines(screens[side]).map((line) => [runsOf(line).map(painted), '\n']);
    return markup`<figure><figcaption>${side}${extent}</figcaption><pre class="screen">\n${lines}</pre></figure>`;
  });
  return markup`<div class="screens">${figures}</div>`;
}

/** The page's policy forbids style attributes, so its script applies the colours. */
function painted({ style, text }: Run): Fragment {
  if (style === '') return text;
  const { attributes = [], foreground, background } = lookOf(style) ?? {};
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
