import { expect, test } from 'vitest';
import { readDocument } from '../../src/documents/document.ts';
import { sandbox } from '../support/sandbox.ts';

test('XML is read in the encoding that it declares', () => {
  const box = sandbox();
  const read = (label, bytes) => {
    box.write({ 'a.xml': Buffer.from(`<?xml version="1.0" encoding="${label}"?>\r\n${bytes}`, 'latin1') });
    return readDocument(box.path('a.xml')).text.split('?>\n')[1];
  };
  expect(read('windows-1252', '\x80\xe9\x93')).toBe('€é“');
  expect(read('Shift_JIS', '\x82\xa0')).toBe('あ');
  expect(read('UTF-8', '\xc3\xa9')).toBe('é');
  expect(() => read('cp437', '\x82')).toThrow(
    'a.xml:2: this file declares the encoding cp437, but cannot be read that way',
  );
});
