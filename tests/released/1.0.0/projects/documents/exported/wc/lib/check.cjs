let node_fs = require("node:fs");
let node_util = require("node:util");
let node_buffer = require("node:buffer");
let node_child_process = require("node:child_process");
let node_crypto = require("node:crypto");
let node_events = require("node:events");
// src/text/user-error.ts
var UserError = class extends Error {
	details;
	constructor(message, options) {
		super(message, options);
		this.details = options?.details ?? [];
	}
};
// src/files/errors.ts
function trying(what, action) {
	try {
		return action();
	} catch (error) {
		if (codeOf(error) === void 0) throw error;
		throw new UserError(`cannot ${what}: ${reasonOf(error)}`, { cause: error });
	}
}
function codeOf(error) {
	return error instanceof Error ? error.code : void 0;
}
function reasonOf(error) {
	if (!(error instanceof Error)) return String(error);
	return wordsFor(codeOf(error)) ?? error.message;
}
function wordsFor(code) {
	if (code === "EISDIR") return "it is a directory";
	for (const [name, words] of (0, node_util.getSystemErrorMap)().values()) if (name === code) return words;
}
// src/text/units.ts
const KIB = 1024;
const MIB = 1024 * KIB;
function formatSize(bytes) {
	if (bytes >= 1048576 && bytes % 1048576 === 0) return `${bytes / MIB} MiB`;
	if (bytes >= 1024 && bytes % 1024 === 0) return `${bytes / KIB} KiB`;
	return count(bytes, "byte");
}
function count(number, noun, plural = `${noun}s`) {
	return `${number} ${number === 1 ? noun : plural}`;
}
Buffer.alloc(0);
Buffer.allocUnsafeSlow(16 * KIB);
function readLimited(path, limit) {
	return withRegularFile(path, (fd, length) => {
		if (length > limit) throw new UserError(`${path}:1: the file is larger than the limit of ${formatSize(limit)}`);
		return readAt(fd, 0, length);
	});
}
function openRegularFile(path) {
	const fd = trying(`read ${path}`, () => (0, node_fs.openSync)(path, node_fs.constants.O_RDONLY | node_fs.constants.O_NONBLOCK));
	const stats = (0, node_fs.fstatSync)(fd);
	if (stats.isFile() || stats.isCharacterDevice()) return {
		fd,
		length: stats.size
	};
	(0, node_fs.closeSync)(fd);
	throw new UserError(`cannot read ${path}: it is ${stats.isDirectory() ? "a directory" : "not a regular file"}`);
}
function withRegularFile(path, use) {
	const { fd, length } = openRegularFile(path);
	try {
		return trying(`read ${path}`, () => use(fd, length));
	} finally {
		(0, node_fs.closeSync)(fd);
	}
}
function readAt(fd, position, length) {
	const bytes = Buffer.allocUnsafe(length);
	return bytes.subarray(0, readInto(fd, bytes, position));
}
function readInto(fd, bytes, position) {
	let filled = 0;
	while (filled < bytes.length) {
		const read = (0, node_fs.readSync)(fd, bytes, filled, bytes.length - filled, position + filled);
		if (read === 0) break;
		filled += read;
	}
	return filled;
}
// src/text/bytes.ts
const ESCAPE_BASE = 56320;
function decodeBytes(bytes) {
	if ((0, node_buffer.isUtf8)(bytes)) return bytes.toString();
	const units = new Uint16Array(bytes.length);
	let count = 0;
	for (let at = 0; at < bytes.length;) {
		const first = bytes[at] ?? 0;
		const length = sequenceLength(bytes, at);
		if (length <= 1) units[count++] = length === 1 ? first : ESCAPE_BASE + first;
		else {
			const character = bytes.toString("utf8", at, at + length);
			for (let unit = 0; unit < character.length; unit++) units[count++] = character.charCodeAt(unit);
		}
		at += Math.max(length, 1);
	}
	return Buffer.from(units.buffer, 0, count * 2).toString("utf16le");
}
function sequenceLength(bytes, at) {
	const first = bytes[at] ?? 0;
	if (first < 128) return 1;
	if (first < 194 || ((bytes[at + 1] ?? 0) & 192) !== 128) return 0;
	const length = first < 224 ? 2 : first < 240 ? 3 : 4;
	return (0, node_buffer.isUtf8)(bytes.subarray(at, at + length)) ? length : 0;
}
// src/text/lines.ts
function bareLines(text) {
	const lines = text.split("\n");
	if (lines.at(-1) === "") lines.pop();
	return lines;
}
// src/compare/expression.ts
const LONGEST_EXPRESSION = 1e4;
function faultOf(source, flags) {
	try {
		new RegExp(source, flags);
		return;
	} catch (error) {
		const { message } = error;
		return message.slice(message.lastIndexOf(": ") + 2).toLowerCase();
	}
}
// src/documents/python-regex.ts
const WORD = "\\p{L}\\p{N}_";
const [AFTER_WORD, BEFORE_WORD] = [`(?<=[${WORD}])`, `(?=[${WORD}])`];
const BOUNDARY = `(?:${AFTER_WORD}(?![${WORD}])|(?<![${WORD}])${BEFORE_WORD})`;
const END = "(?![^])";
const ESCAPE = String.raw`\\(?:U[\da-fA-F]{8}|0[0-7]{0,2}|[1-3][0-7]{2}|[pPux]\{[^}]*\}|.)`;
const POSIX_CLASS = String.raw`\[:[a-z]+:\]`;
const CLASS = String.raw`\[\^?\]?(?:${POSIX_CLASS}|\\.|[^\]\\])*\]`;
const GROUP = String.raw`\(\?(?:P<|P=\w+\)|#[^)]*\)|[a-zA-Z-]+[:)]|[>(])`;
const TOKEN = new RegExp(String.raw`${ESCAPE}|${CLASS}|${GROUP}|\{(?:\d+|\d*,\d*)\}|.`, "gsu");
const TOKEN_IN_CLASS = new RegExp(`${ESCAPE}|${POSIX_CLASS}|.`, "gsu");
const IN_CLASS = {
	"\\w": WORD,
	"\\d": "\\p{Nd}",
	"\\D": "\\P{Nd}",
	"\\a": "\\x07",
	"[:alpha:]": "a-zA-Z",
	"[:digit:]": "0-9",
	"[:alnum:]": "a-zA-Z0-9",
	"[:xdigit:]": "a-fA-F0-9",
	"[:lower:]": "a-z",
	"[:upper:]": "A-Z",
	"[:space:]": "\\s",
	"[:blank:]": " \\t",
	"[:punct:]": "!-\\/:-@\\[-`\\{-~"
};
const ELSEWHERE = {
	"\\w": `[${WORD}]`,
	"\\W": `[^${WORD}]`,
	"\\b": BOUNDARY,
	"\\B": `(?!${BOUNDARY})`,
	"\\A": "^",
	"\\Z": END,
	"\\z": END,
	"(?P<": "(?<",
	"{": "\\{",
	"}": "\\}",
	"]": "\\]"
};
function pythonRegex(pattern, flags = "") {
	const refuse = (reason) => {
		throw new UserError(`cannot translate the regular expression ${pattern}: ${reason}`);
	};
	if (pattern.length > 1e4) refuse(`it is longer than ${LONGEST_EXPRESSION} characters`);
	const [opening = "", inline = ""] = /^\(\?([imsux]+)\)/.exec(pattern) ?? [];
	const has = (flag) => (flags + inline).includes(flag);
	const byFlags = {
		".": has("s") ? "[^]" : "[^\\n]",
		"^": has("m") ? "(?<![^\\n])" : "^",
		$: has("m") ? "(?![^\\n])" : `(?=\\n?${END})`
	};
	let inComment = false;
	const source = pattern.slice(opening.length).replace(TOKEN, (token) => {
		inComment = has("x") && (token === "#" || inComment && token !== "\n");
		if (inComment || has("x") && token.trim() === "" || token.startsWith("(?#")) return "";
		const known = byFlags[token] ?? ELSEWHERE[token];
		if (known !== void 0) return known;
		if (token.startsWith("(?P=")) return `\\k<${token.slice(4, -1)}>`;
		if (token.startsWith("(?")) refuse(`${token} is not supported`);
		if (token.startsWith("{")) return token.replace("{,", "{0,");
		if (token.length > 1 && token.startsWith("[")) return characterClass(token);
		return token.startsWith("\\") ? escape(token) : token;
	});
	const ownFlags = has("i") ? "iu" : "u";
	const fault = faultOf(source, ownFlags);
	return fault === void 0 ? new RegExp(source, ownFlags) : refuse(fault);
}
function anchored({ source, flags }) {
	return new RegExp(`^(?:${source})$`, flags);
}
function characterClass(text) {
	const opening = text.startsWith("[^") ? "[^" : "[";
	const member = (token) => token.startsWith("\\") ? escape(token) : IN_CLASS[token] ?? (token === "]" ? "\\]" : token);
	return `${opening}${text.slice(opening.length, -1).replace(TOKEN_IN_CLASS, member)}]`;
}
function escape(token) {
	const body = token.slice(1);
	const character = (code) => `\\u{${code.toString(16)}}`;
	if (/^(?:0|\d{3})/.test(body)) return character(parseInt(body, 8));
	if (/^(?:U.|x\{)/.test(body)) return character(parseInt(body.replace(/[Ux{}]/g, ""), 16));
	return IN_CLASS[token] ?? (/^[a-zA-Z\d]/.test(body) ? token : character(body.codePointAt(0) ?? 0));
}
// src/documents/line-regex.ts
function lineRegexes(pattern) {
	const plain = pattern.replace(/\\([a-zA-Z\d])|\\.|\[\^?\]?[^\]]*\]|([$^{}])/gs, (token, letter, mark) => mark === void 0 ? letter ?? token : `\\${mark}`);
	const readings = [];
	let fault;
	for (const reading of new Set([pattern, plain])) try {
		readings.push(anchored(pythonRegex(reading)));
	} catch (error) {
		if (!(error instanceof UserError)) throw error;
		fault ??= error;
	}
	if (fault && readings.length === 0) throw fault;
	return readings;
}
// src/documents/check/content.ts
const SIZE_LIMIT = 256 * MIB;
const SHOWN_CHARACTERS = 8e3;
const VERBS = {
	is: {
		holds: is,
		words: ["is not", "is"]
	},
	contains: {
		holds: contains,
		words: ["does not contain", "contains"]
	},
	matches: {
		holds: matches,
		words: ["does not match", "matches"]
	}
};
function compareContent(path, name, words) {
	const isNegated = words[0] === "not";
	const [verbName = "", ...how] = words.slice(Number(isNegated));
	const verb = VERBS[verbName];
	if (!verb) throw new Error(`unknown check "${verbName}"`);
	const [actual, expected] = [decodeBytes(readLimited(path, SIZE_LIMIT)), decodeBytes((0, node_fs.readFileSync)(0))];
	if (isNegated && verbName === "contains" && linesOf(expected, new Set(how)).length === 0) throw new Error("the text to look for is empty, so this step checks nothing");
	if (verb.holds(actual, expected, new Set(how)) !== isNegated) return;
	const shown = (text) => how.includes("lines") ? `\n${text.slice(0, SHOWN_CHARACTERS).replace(/\n$/, "")}` : ` ${JSON.stringify(text.slice(0, SHOWN_CHARACTERS))}`;
	const complaint = `${name ?? "the file"} ${verb.words[Number(isNegated)]}:${shown(expected)}`;
	throw new Error(name === void 0 ? `${complaint}\nit holds:${shown(actual)}` : complaint);
}
function is(actual, expected, how) {
	if (!how.has("lines")) return actual === expected;
	const [left = [], right = []] = [actual, expected].map((text) => how.has("order") ? linesOf(text, how).sort() : linesOf(text, how));
	return left.length === right.length && left.every((line, index) => line === right[index]);
}
function contains(actual, expected, how) {
	if (!how.has("lines")) return actual.includes(expected);
	const [lines, wanted] = [linesOf(actual, how), linesOf(expected, how)];
	if (wanted.length === 0) return lines.length === 0;
	if (how.has("order")) return eachHasItsLine(wanted, lines);
	return lines.some((_, start) => wanted.every((part, offset) => isPartOf(part, lines[start + offset])));
}
function matches(actual, pattern, how) {
	if (!how.has("lines")) return pythonRegex(pattern, how.has("multiline") ? "m" : "").test(actual);
	const regexes = lineRegexes(pattern);
	return bareLines(actual).some((line) => regexes.some((regex) => regex.test(line.replace(/\r$/, ""))));
}
function linesOf(text, how) {
	const lines = bareLines(how.has("case") ? text.toLowerCase() : text);
	const kept = how.has("blank-lines") ? lines.filter((line) => line.trim() !== "") : lines;
	return how.has("space") ? kept.map((line) => line.replace(/\s+/g, "")) : kept;
}
function isPartOf(part, line) {
	return part === "" ? line === "" : line?.includes(part) ?? false;
}
function eachHasItsLine(parts, lines) {
	const holders = new Map();
	const place = (part, asked) => {
		let index = lines.findIndex((line, at) => !holders.has(at) && isPartOf(part, line));
		if (index < 0) index = lines.findIndex((line, at) => !asked.has(at) && isPartOf(part, line) && place(holders.get(at) ?? "", asked.add(at)));
		if (index >= 0) holders.set(index, part);
		return index >= 0;
	};
	return parts.every((part) => place(part, new Set()));
}
// src/text/shell-quote.ts
function shellQuote(word) {
	return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
// src/documents/placeholders.ts
const PLACEHOLDER = /\$\{([^{}\n]+)\}|"\$number\{([^{}\n]+)\}"/g;
function fillPlaceholders(text, data) {
	return text.replace(PLACEHOLDER, (whole, path, numberPath) => valueAt(path ?? numberPath ?? "", data) ?? whole);
}
function placeholdersIn(text) {
	return Array.from(text.matchAll(PLACEHOLDER), ([, path, numberPath]) => path ?? numberPath ?? "");
}
function valueAt(path, data) {
	const field = (object, key) => typeof object === "object" && object !== null && Object.hasOwn(object, key) ? object[key] : void 0;
	const value = field(data, path) ?? path.split(".").reduce(field, data);
	return typeof value === "string" || value === void 0 ? value : JSON.stringify(value);
}
// src/documents/check/context.ts
function openContext(path = "", journal = "", ...seeds) {
	const context = new Map(seeds.flatMap((seed) => Object.entries(readContext(seed))));
	for (const line of (0, node_fs.existsSync)(journal) ? bareLines((0, node_fs.readFileSync)(journal, "utf8")) : []) {
		const [key, value] = JSON.parse(line);
		context.set(key, value);
	}
	(0, node_fs.writeFileSync)(path, `${JSON.stringify(Object.fromEntries(context), void 0, 2)}\n`);
}
function closeContext(path = "", journal = "", original = "") {
	const [before, after] = [readContext(original), readContext(path)];
	const changes = Object.keys({
		...before,
		...after
	}).filter((key) => JSON.stringify(before[key]) !== JSON.stringify(after[key])).map((key) => Object.hasOwn(after, key) ? [key, after[key]] : [key]);
	(0, node_fs.appendFileSync)(journal, changes.map((change) => `${JSON.stringify(change)}\n`).join(""));
}
function fillStep(path = "", pattern = "", text = "") {
	const context = readContext(path);
	const missing = placeholdersIn(text).find((each) => valueAt(each, context) === void 0);
	if (missing !== void 0) throw new Error(`the placeholder \${${missing}} has no value`);
	const filled = fillPlaceholders(text, context);
	const match = anchored(pythonRegex(pattern, "is")).exec(filled);
	if (!match) throw new Error(`with its values, the step no longer matches ${pattern}: ${filled}`);
	process.stdout.write(match.slice(1).map((capture = "") => shellQuote(capture)).join(" "));
}
function fillBlock(path = "") {
	process.stdout.write(fillPlaceholders((0, node_fs.readFileSync)(0, "utf8"), readContext(path)));
}
function readContext(path) {
	try {
		const context = JSON.parse((0, node_fs.readFileSync)(path, "utf8"));
		if (typeof context === "object" && context !== null && !Array.isArray(context)) return context;
		throw new Error("it holds something else");
	} catch (error) {
		throw new Error(`$CONTEXT must hold a JSON object: ${error.message}`, { cause: error });
	}
}
// src/documents/check/metadata.ts
const RECENT_MS = 5e3;
const ANCIENT_MS = 1229904e6;
function remember(store = "", path = "") {
	(0, node_fs.writeFileSync)(store, JSON.stringify([...readStore(store).set(path, metadataOf(path))]));
}
function checkMetadata(store = "", path = "", wanted = "") {
	const before = readStore(store).get(path);
	if (before === void 0) throw new Error(`no step has remembered the metadata of ${path}`);
	const now = metadataOf(path);
	if (before === now !== (wanted === "same")) throw new Error(`before: ${before}\nnow:    ${now}`);
}
function checkAge(path = "", wanted = "") {
	const { mtime } = trying(`read ${path}`, () => (0, node_fs.statSync)(path));
	const age = Date.now() - mtime.getTime();
	if (wanted === "recent" ? Math.abs(age) > RECENT_MS : age < ANCIENT_MS) throw new Error(`${path} was modified at ${mtime.toISOString()}`);
}
function readStore(store) {
	return new Map((0, node_fs.existsSync)(store) ? JSON.parse((0, node_fs.readFileSync)(store, "utf8")) : []);
}
function metadataOf(path) {
	const { dev, ino, mode, uid, gid, size, mtimeNs } = trying(`read ${path}`, () => (0, node_fs.lstatSync)(path, { bigint: true }));
	return `inode ${dev}:${ino}, mode ${mode.toString(8)}, owner ${uid}:${gid}, size ${size}, modified ${mtimeNs} ns`;
}
// src/documents/check/time-limited.ts
const KEPT_BYTES = 16 * MIB;
const STREAMS = ["stdout", "stderr"];
async function runFor(seconds = "", store = "", program = "", command = "") {
	const child = (0, node_child_process.spawn)("/bin/sh", [
		"-c",
		"{ { sh -c \"$0\" 2>&1 >&4 3>&- 4>&-; echo $? >&3; } | cat >&2; } 4>&1 | cat",
		command
	], {
		detached: true,
		stdio: [
			"inherit",
			"pipe",
			"pipe",
			"pipe"
		]
	});
	let isCut = false;
	const stop = () => {
		isCut = true;
		if (child.exitCode === null && child.pid !== void 0) process.kill(-child.pid, "SIGKILL");
	};
	const timer = setTimeout(stop, Number(seconds) * 1e3);
	process.on("SIGTERM", stop);
	const outputs = [
		1,
		2,
		3
	].map((fd) => collect(child.stdio[fd]));
	await (0, node_events.once)(child, "close");
	clearTimeout(timer);
	const status = outputs[2]?.().start.toString() ?? "";
	isCut &&= status === "";
	const isSecond = (0, node_fs.existsSync)(store) && (0, node_fs.readFileSync)(store, "utf8") !== program;
	STREAMS.forEach((stream, index) => {
		const { start, rest } = outputs[index]?.() ?? {
			start: Buffer.alloc(0),
			rest: ""
		};
		const other = isSecond ? (0, node_fs.readFileSync)(`${store}.${stream}`) : start;
		(0, node_fs.writeFileSync)(`${store}.${stream}`, start);
		process[stream].write(isCut ? disagreement(start, other) : Buffer.concat([start, Buffer.from(rest)]));
	});
	if (isSecond) (0, node_fs.rmSync)(store);
	else (0, node_fs.writeFileSync)(store, program);
	if (isCut) process.stdout.write(`stopped after ${seconds} s\n`);
	else process.exitCode = status === "" ? 126 : Number(status);
}
function collect(stream) {
	const [chunks, hash] = [[], (0, node_crypto.createHash)("sha256")];
	let size = 0;
	stream.on("data", (chunk) => {
		if (size < KEPT_BYTES) chunks.push(chunk);
		hash.update(chunk);
		size += chunk.length;
	});
	return () => ({
		start: Buffer.concat(chunks).subarray(0, KEPT_BYTES),
		rest: size > KEPT_BYTES ? `\n[${size} bytes in all, with SHA-256 ${hash.copy().digest("hex")}]\n` : ""
	});
}
function disagreement(ours, theirs) {
	const at = ours.length === 0 !== (theirs.length === 0) ? 0 : ours.subarray(0, theirs.length).findIndex((byte, index) => byte !== theirs[index]);
	const excerpt = (bytes) => JSON.stringify(bytes.subarray(at, at + 60).toString());
	return at < 0 ? "" : `from byte ${at + 1} it printed ${excerpt(ours)}, and the other program ${excerpt(theirs)}\n`;
}
// src/documents/check/main.ts
const COMMANDS = {
	output: (path = "", ...words) => compareContent(path, "the output", words),
	file: (path = "", ...words) => compareContent(path, void 0, words),
	remember,
	metadata: checkMetadata,
	age: checkAge,
	"open-context": openContext,
	"close-context": closeContext,
	"fill-step": fillStep,
	"fill-block": fillBlock,
	"run-for": runFor
};
async function main([name = "", ...words]) {
	const command = COMMANDS[name];
	if (!command) throw new Error(`unknown command "${name}"; there are: ${Object.keys(COMMANDS).join(", ")}`);
	await command(...words);
}
main(process.argv.slice(2)).catch((error) => {
	(0, node_fs.writeSync)(2, `${reasonOf(error)}\n`);
	process.exitCode = 1;
});
