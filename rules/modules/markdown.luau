--!strict
-- Helpers for rules that write Markdown.

local markdown = {}

local function longerThanAnyRun(text: string, shortest: number): string
	local length = shortest
	for run in string.gmatch(text, "`+") do
		length = math.max(length, #run + 1)
	end
	return string.rep("`", length)
end

-- The text as a code span on one line, whatever backticks it holds.
function markdown.code(text: string): string
	local marks = longerThanAnyRun(text, 1)
	local padding = if #marks > 1 then " " else ""
	return marks .. padding .. string.gsub(text, "%s*\n%s*", " ") .. padding .. marks
end

-- The text as a fenced block, whatever backticks it holds.
function markdown.fence(language: string, text: string): string
	local marks = longerThanAnyRun(text, 3)
	return `{marks}{language}\n{text}\n{marks}`
end

local function escapeWords(text: string): string
	return (string.gsub(text, "[\\`*_%[%]<>|&~]", "\\%0"))
end

local function escapeLine(line: string): string
	local escaped = ""
	-- Code spans are kept: they mean the same in a doc comment.
	while true do
		local before, span, after = string.match(line, "^([^`]*)(`[^`]+`)(.*)$")
		if not before or not span or not after or string.sub(after, 1, 1) == "`" then
			break
		end
		escaped ..= escapeWords(before) .. span
		line = after
	end
	escaped = string.gsub(escaped .. escapeWords(line), "^%s+", "")
	escaped = string.gsub(escaped, "^[#=]", "\\%0")
	return (string.gsub(escaped, "^%-%-", "\\%0"))
end

-- Escapes prose so that it shows as it was written: no headings, fences, emphasis or HTML of its own.
function markdown.escape(text: string): string
	local lines = string.split(text, "\n")
	for index, line in lines do
		lines[index] = escapeLine(line)
	end
	return table.concat(lines, "\n")
end

return markdown
