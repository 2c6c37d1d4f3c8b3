// What cmdtest makes in DIR: a directory for each run, and a link to the newest. --watch needs these names too.
export const RUN_NAME = /^run-(\d+)$/;
export const LATEST = 'latest';
