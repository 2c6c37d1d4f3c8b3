import type { DataFormat } from '../data/formats.ts';
import type { DataReader } from '../data/read.ts';
import type { DataMask } from '../masks/data.ts';
import type { comparePattern } from '../pattern/compare.ts';
import type { applySubstitutions } from '../substitution.ts';

const readerOf = async (format: DataFormat): Promise<DataReader> =>
  (await import('../data/read.ts')).loadReader(format);

const maskOf = async (format: DataFormat): Promise<DataMask> => (await import('../masks/data.ts')).loadDataMask(format);

/** Work that may take seconds. Each is a function of plain data without side effects, so it can be stopped and redone. */
export const JOBS = {
  json: (): Promise<DataReader> => readerOf('json'),
  yaml: (): Promise<DataReader> => readerOf('yaml'),
  'json-mask': (): Promise<DataMask> => maskOf('json'),
  'yaml-mask': (): Promise<DataMask> => maskOf('yaml'),
  pattern: async (): Promise<typeof comparePattern> => (await import('../pattern/compare.ts')).comparePattern,
  replace: async (): Promise<typeof applySubstitutions> => (await import('../substitution.ts')).applySubstitutions,
};

export type JobName = keyof typeof JOBS;
export type Job<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;
export type Answer = { readonly value: unknown } | { readonly refusal: string };

export async function loadJob(name: JobName): Promise<(...args: unknown[]) => unknown> {
  return (await JOBS[name]()) as (...args: unknown[]) => unknown;
}

/** A Buffer reaches another thread as a bare Uint8Array. */
export function revived(value: unknown): unknown {
  return value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.length) : value;
}
