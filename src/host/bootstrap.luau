--!strict
-- Runs first in every VM. It is the part of the host that is easier to get right in Luau:
-- errors here are plain strings with the caller's position, as scripts expect of a library.

type Host = { [string]: (...any) -> ...any }

local host: Host, globals: { [string]: any } = ...
local rawPcall, rawXpcall, rawResume = pcall, xpcall, coroutine.resume

-- A script must not carry on after it ran out of memory, whoever catches the error.
local function noteFailure(problem: any)
	if type(problem) == "string" and string.find(problem, "not enough memory", 1, true) then
		host.outOfMemory()
	end
end

local function watched(ok: boolean, ...: any): (boolean, ...any)
	if not ok then
		noteFailure((...))
	end
	return ok, ...
end

globals.pcall = function(...: any): (boolean, ...any)
	return watched((rawPcall :: any)(...))
end

globals.xpcall = function(body: any, handler: (any) -> ...any, ...: any): (boolean, ...any)
	local function watchedHandler(problem: any): ...any
		noteFailure(problem)
		return handler(problem)
	end
	return watched((rawXpcall :: any)(body, watchedHandler, ...))
end

globals.coroutine.resume = function(...: any): (boolean, ...any)
	return watched((rawResume :: any)(...))
end

-- Host functions give a problem, or nil, before their results.
local function raiseOrReturn(problem: string?, ...: any): ...any
	if problem then
		error(problem, 3)
	end
	return ...
end

local function raising(hostFunction: (...any) -> ...any): (...any) -> ...any
	return function(...: any): ...any
		return raiseOrReturn(hostFunction(...))
	end
end

globals.json = { encode = raising(host.encode), decode = raising(host.decode) }
globals.http = { get = raising(host.get) }

for _, name in { "clock", "date", "time" } do
	local original = globals.os[name]
	globals.os[name] = function(...: any): ...any
		host.readClock()
		return original(...)
	end
end

local loaded: { [string]: { value: any } } = {}
local loading: { string } = {}

-- A path starts at the folder of the file that is loading, or else at the rule's.
local function resolved(name: string): string
	if not string.find(name, "^%.%.?/") then
		return name
	end
	local parts = string.split(string.match(loading[#loading] or "", "^(%..*)/") or ".", "/")
	for _, part in string.split((string.gsub(name, "%.luau$", "")), "/") do
		if part == ".." and #parts > 1 then
			table.remove(parts)
		elseif part ~= "." then
			table.insert(parts, part)
		end
	end
	return table.concat(parts, "/")
end

globals.require = function(given: any): any
	local name = resolved(tostring(given))
	if not loaded[name] then
		if table.find(loading, name) then
			error(host.moduleCycle(`modules require each other: {table.concat(loading, " -> ")} -> {name}`), 2)
		end
		local problem, body = host.loadModule(name)
		if problem then
			error(problem, 2)
		end
		table.insert(loading, name)
		local ok, value = watched((rawPcall :: any)(body))
		table.remove(loading)
		if not ok then
			error(host.moduleFailed(name, tostring(value)), 0)
		end
		loaded[name] = { value = value }
	end
	return loaded[name].value
end

-- `debug.info` hands out the functions on the stack, the unwatched pcall among them.
globals.debug = { traceback = debug.traceback }

math.randomseed(0)
