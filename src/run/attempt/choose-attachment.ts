import type { Test } from '../../suite/plan.ts';
import type { Attachment } from './attachment.ts';
import { onPipes } from './pipes.ts';

/** How a test's script is connected. All but the pipes are loaded when they are first used. */
export function attachmentFor({ settings: { transcript, tty }, session }: Test): Attachment {
  if (!transcript && !tty && !session) return onPipes;
  return async (test, place) => {
    const base = tty ? (await import('../../features/terminal/terminal.ts')).onTerminal(tty) : onPipes;
    if (session) return (await import('../../features/session/session.ts')).asSession(session, base)(test, place);
    return (transcript ? (await import('../../features/transcript/transcript.ts')).asTranscript(base) : base)(
      test,
      place,
    );
  };
}
