/**
 * One run for all the tests that ask for it. Its sandbox is removed when the first of them ends, so `run` must return
 * everything that they look at.
 */
export function shared(run) {
  let result;
  return () => (result ??= run());
}
