import type { Environment } from '../process/launcher.ts';
import type { Feature, FeaturesOf } from '../run/feature.ts';
import type { Plan, Test } from '../suite/plan.ts';
import type { TestSettings } from '../suite/settings.ts';
import { COVERAGE } from './coverage/entry.ts';
import type { FeatureEntry } from './entry.ts';
import { FAKES } from './fakes/entry.ts';
import { ISOLATION } from './isolation/entry.ts';
import { SERVER } from './server/entry.ts';
import { SESSION } from './session/entry.ts';
import { TERMINAL } from './terminal/entry.ts';
import { TRANSCRIPT } from './transcript/entry.ts';
import { WRAP } from './wrap/entry.ts';

/** Every feature. They are applied in this order: a transcript, for example, is taken of what runs on the terminal. */
export const FEATURES: readonly FeatureEntry[] = [
  WRAP,
  ISOLATION,
  COVERAGE,
  SERVER,
  FAKES,
  TERMINAL,
  TRANSCRIPT,
  SESSION,
];

export const FEATURE_FILES = FEATURES.flatMap(({ file }) => file ?? []);
export const ERROR_HINTS = FEATURES.flatMap(({ hints = [] }) => hints);

/** Loads the features that a plan uses. With `env`, each also checks that it can work here, and throws if not. */
export async function loadFeatures({ tests, skips }: Plan, env?: Environment): Promise<FeaturesOf> {
  const loaded: { entry: FeatureEntry; feature: Feature }[] = [];
  // Tests that share their settings use the same features, so one stands for all.
  const samples = new Map<TestSettings, Test>();
  for (const test of tests) if (!skips.has(test)) samples.set(test.settings, test);
  for (const entry of FEATURES) {
    const users = [...samples.values()].filter((test) => entry.isUsedBy(test) || entry.isUsedBy(test.suite));
    if (users.length === 0) continue;
    const feature = await entry.load();
    if (env) feature.checkPlan?.(users, env);
    loaded.push({ entry, feature });
  }
  if (loaded.length === 0) return () => [];
  return (owner) => loaded.filter(({ entry }) => entry.isUsedBy(owner)).map(({ feature }) => feature);
}
