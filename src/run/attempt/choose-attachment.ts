import type { TestSettings } from '../../suite/settings.ts';
import type { Attachment } from './attachment.ts';
import { onPipes } from './pipes.ts';

/** How a test's script is connected. All but the pipes are loaded when they are first used. */
export function attachmentFor({ transcript }: TestSettings): Attachment {
  return transcript
    ? async (test, place) => (await import('./transcript.ts')).asTranscript(onPipes)(test, place)
    : onPipes;
}
