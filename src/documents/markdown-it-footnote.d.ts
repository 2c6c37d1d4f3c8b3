// The package has no types, and those in @types are for an older markdown-it.
declare module 'markdown-it-footnote' {
  export default function footnotes(parser: InstanceType<typeof import('markdown-it').default>): void;
}
