--!strict
-- Runs first in every VM. It is the part of the host that is easier to get right in Luau:
-- errors here are plain strings with the caller's position, as scripts expect of a library.

type Host = { [string]: (...any) -> ...any }

local host: Host, globals: { [string]: any } = ...
local rawXpcall: any, rawCreate: any, rawResume: any = xpcall, coroutine.create, coroutine.resume

local function watched(ok: boolean, ...: any): (boolean, ...any)
	if not ok then
		host.checkMemory((...))
	end
	return ok, ...
end

local function protected(body: any, ...: any): (boolean, ...any)
	return watched(rawXpcall(body, host.noteFailure, ...))
end
globals.pcall = protected

globals.xpcall = function(body: any, handler: (any) -> ...any, ...: any): (boolean, ...any)
	local function watchedHandler(problem: any): ...any
		host.checkMemory(host.noteFailure(problem))
		return handler(problem)
	end
	return watched(rawXpcall(body, watchedHandler, ...))
end

globals.coroutine.resume = function(...: any): (boolean, ...any)
	return watched(rawResume(...))
end

local function passOn(ok: boolean, ...: any): ...any
	if not ok then
		error((...), 0)
	end
	return ...
end

-- A coroutine has a stack of its own, so its errors are noted inside it.
globals.coroutine.create = function(body: any): thread
	return rawCreate(function(...: any): ...any
		return passOn(protected(body, ...))
	end)
end

globals.coroutine.wrap = function(body: any): (...any) -> ...any
	local thread = globals.coroutine.create(body)
	return function(...: any): ...any
		return passOn(watched(rawResume(thread, ...)))
	end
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

-- An editor finds a module only by its path, or by an alias, which starts with `@`.
local function resolved(name: string): string
	local isRelative = string.find(name, "^%.%.?/") ~= nil
	local found: string? = if isRelative or string.find(name, "^@self/") then host.findByPath(name) else nil
	if found or not isRelative then
		return found or string.match(name, "^@shared/(.*)") or string.match(name, "^@(codegen/.*)") or name
	end
	-- Older rules rely on this: a path may also start at the folder of the rule's file that is loading, or at the rule's.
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
		local ok, value = protected(body)
		table.remove(loading)
		if not ok then
			error(host.moduleFailed(name, tostring(value)), 0)
		end
		loaded[name] = { value = value }
	end
	return loaded[name].value
end

-- `debug.info` hands out the functions on the stack, the unwatched xpcall among them.
globals.debug = { traceback = debug.traceback }

math.randomseed(0)

return protected
