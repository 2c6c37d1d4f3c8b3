import type { TestSettings } from '../../suite/settings.ts';
import type { Attachment } from './attachment.ts';
import { onPipes } from './pipes.ts';

/** How a test's script is connected. All but the pipes are loaded when they are first used. */
export function attachmentFor({ transcript, tty }: TestSettings): Attachment {
  if (!transcript && !tty) return onPipes;
  return async (test, place) => {
    const base = tty ? (await import('./terminal.ts')).onTerminal(tty) : onPipes;
    return (transcript ? (await import('./transcript.ts')).asTranscript(base) : base)(test, place);
  };
}
