import type { TestSettings } from './settings.ts';
import { NO_FILES, type Files, type Layers } from './test-files.ts';

/** One way to run a test: as it is, or as one of its variants. */
export interface Instance {
  readonly stem: string;
  /** `@NAME`, or nothing. */
  readonly suffix: string;
  readonly layers: Layers;
  readonly settings: TestSettings;
}

/** Each stem's instances. The files `foo@NAME.*` of a declared variant are not a test of their own. */
export function instancesOf(
  stems: readonly string[],
  groups: ReadonlyMap<string, Files>,
  layersOf: (stem: string) => Layers,
  settingsOf: (layers: Layers) => TestSettings,
  layersOfVariant?: (name: string) => Layers,
): Instance[] {
  const claimed = new Set<string>();
  // Shortest first, so that a test claims its variants' files before they are looked at.
  return stems
    .toSorted((left, right) => left.length - right.length)
    .flatMap((stem): Instance[] => {
      if (claimed.has(stem)) return [];
      const layers = layersOf(stem);
      const settings = settingsOf(layers);
      if (settings.variants.length === 0) return [{ stem, suffix: '', layers, settings }];
      const lastOfEachName = new Map(settings.variants.map((variant) => [variant.name, variant]));
      return [...lastOfEachName.values()].map(({ name, env }) => {
        claimed.add(`${stem}@${name}`);
        const own: Layers = layersOfVariant?.(name) ?? [groups.get(`${stem}@${name}`) ?? NO_FILES, ...layers];
        const base = settingsOf(own);
        return {
          stem,
          suffix: `@${name}`,
          layers: own,
          settings: { ...base, env: [...base.env, { name: 'VARIANT', value: name }, ...env] },
        };
      });
    });
}
