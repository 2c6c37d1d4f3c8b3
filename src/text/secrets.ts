const SECRET = /TOKEN|SECRET|PASSW|PASSPHRASE|CREDENTIAL|APIKEY|(?:^|_)(?:KEY|PASS|PAT|AUTH)(?:_|$)/i;

/** Whether a variable's value should be kept out of files that get committed. */
export function isNamedLikeSecret(variable: string): boolean {
  return SECRET.test(variable);
}
