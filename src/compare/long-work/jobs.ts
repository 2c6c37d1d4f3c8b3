import { loadReader, type DataReader } from '../data/formats.ts';
import { loadDataMask, type DataMask } from '../masks/data.ts';
import { cutAtOwnValues } from '../masks/own.ts';
import type { comparePattern } from '../pattern/compare.ts';
import { applySubstitutions } from '../substitution.ts';

/**
 * Work that may take seconds. Each job is a pure function of plain data, so it can be stopped and run again in a
 * worker.
 */
export const JOBS = {
  json: (): Promise<DataReader> => loadReader('json'),
  yaml: (): Promise<DataReader> => loadReader('yaml'),
  'json-mask': (): Promise<DataMask> => loadDataMask('json'),
  'yaml-mask': (): Promise<DataMask> => loadDataMask('yaml'),
  'own-mask': (): typeof cutAtOwnValues => cutAtOwnValues,
  pattern: async (): Promise<typeof comparePattern> => (await import('../pattern/compare.ts')).comparePattern,
  replace: (): typeof applySubstitutions => applySubstitutions,
};

export type JobName = keyof typeof JOBS;
export type Job<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;
export type JobResult = { readonly value: unknown } | { readonly error: string };

export async function loadJob(name: JobName): Promise<(...args: unknown[]) => unknown> {
  return (await JOBS[name]()) as (...args: unknown[]) => unknown;
}

/** A Buffer arrives in another thread as a plain Uint8Array. This turns it back. */
export function restoreBuffer(value: unknown): unknown {
  return value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.length) : value;
}
