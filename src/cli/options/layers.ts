import type { SettingsSource, SuiteSettings, TestSettings } from '../../suite/settings.ts';
import { settle, type Assignment } from './assignment.ts';
import type { Settings } from './settings.ts';
import { OPTIONS } from './table.ts';

/** Works out the settings of each directory and test. */
export class Layers implements SettingsSource {
  readonly #settings: Settings;
  readonly #testSettings: TestSettings;

  constructor(commandLine: readonly Assignment[]) {
    this.#settings = settle(OPTIONS, commandLine);
    this.#testSettings = { ...this.#settings, serial: false };
  }

  forDirectory(): SuiteSettings {
    return this.#settings;
  }

  forTest(): TestSettings {
    return this.#testSettings;
  }

  forRun(): Settings {
    return this.#settings;
  }
}
