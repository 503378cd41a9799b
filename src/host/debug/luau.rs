//! Luau's own debugging functions, which mlua does not wrap. This is the only `unsafe` code of the program.
//!
//! `exec_raw` runs its closure as a protected C function, with the arguments on the stack and room for more. What the
//! closure leaves there is its result.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};

use mlua::{Function, Lua, Result, Value, ffi};

const HANDLER: &CStr = c"codegen.debug_handler";

/// Calls the handler with whether a breakpoint was hit, the line, and the depth of the stack.
unsafe fn call_handler(state: *mut ffi::lua_State, record: *mut ffi::lua_Debug, is_breakpoint: bool) {
    // SAFETY: Luau gives a hook a live thread with room for 20 values, and a record with the current line. The call is
    // protected, so no error unwinds through the hook, and the stack is left as it was.
    unsafe {
        let top = ffi::lua_gettop(state);
        ffi::lua_getfield(state, ffi::LUA_REGISTRYINDEX, HANDLER.as_ptr());
        ffi::lua_pushboolean(state, is_breakpoint.into());
        ffi::lua_pushnumber(state, (*record).currentline.into());
        ffi::lua_pushnumber(state, ffi::lua_stackdepth(state).into());
        ffi::lua_pcall(state, 3, 0, 0);
        ffi::lua_settop(state, top);
    }
}

unsafe extern "C-unwind" fn on_break(state: *mut ffi::lua_State, record: *mut ffi::lua_Debug) {
    // SAFETY: Only Luau calls this, as a hook.
    unsafe { call_handler(state, record, true) }
}

unsafe extern "C-unwind" fn on_step(state: *mut ffi::lua_State, record: *mut ffi::lua_Debug) {
    // SAFETY: Only Luau calls this, as a hook.
    unsafe { call_handler(state, record, false) }
}

/// Luau picks its interpreter loop when a call starts. So the loop that can step is chosen here, for all later calls.
pub fn install(lua: &Lua, handler: Function) -> Result<()> {
    lua.set_named_registry_value(&HANDLER.to_string_lossy(), handler)?;
    // SAFETY: The callbacks live as long as the VM, and mlua uses none of those for debugging.
    unsafe {
        lua.exec_raw((), |state| {
            (*ffi::lua_callbacks(state)).debugbreak = Some(on_break);
            ffi::lua_singlestep(state, 1);
        })
    }
}

/// Whether the handler is called before every instruction, and not only at breakpoints.
pub fn set_stepping(lua: &Lua, is_on: bool) -> Result<()> {
    // SAFETY: As in `install`.
    unsafe { lua.exec_raw((), |state| (*ffi::lua_callbacks(state)).debugstep = is_on.then_some(on_step as _)) }
}

/// Gives the first line with code from `line` on, which is where the breakpoint is. `chunk` must be a loaded script.
pub fn set_breakpoint(lua: &Lua, chunk: &Function, line: usize, is_on: bool) -> Option<usize> {
    let (line, mut found) = (c_int::try_from(line).ok()?, -1);
    // SAFETY: The argument is on top of the stack, and is a Luau function, as `lua_breakpoint` demands.
    let done: Result<()> = unsafe {
        lua.exec_raw(chunk, |state| {
            if ffi::lua_isLfunction(state, -1) != 0 {
                found = ffi::lua_breakpoint(state, -1, line, is_on.into());
            }
        })
    };
    done.ok().and(usize::try_from(found).ok())
}

/// Calls `push` with 1, 2 and so on. That pushes a value and gives its name, or gives null at the end.
fn named_values(
    lua: &Lua,
    argument: Option<&Function>,
    push: impl Fn(*mut ffi::lua_State, c_int) -> *const c_char,
) -> Vec<(String, Value)> {
    let one = |number: c_int| {
        let mut name = None;
        // SAFETY: A name belongs to a function that is on the stack, so it outlives the copy.
        let pushed: Result<(Value, Value)> = unsafe {
            lua.exec_raw(argument, |state| {
                let text = push(state, number);
                name = (!text.is_null()).then(|| CStr::from_ptr(text).to_string_lossy().into_owned());
            })
        };
        name.zip(pushed.ok().map(|(_, value)| value))
    };
    (1..).map_while(one).collect()
}

/// The locals in scope at a level of the stack, as `Lua::inspect_stack` counts those. An inner one comes later.
pub fn locals(lua: &Lua, level: usize) -> Vec<(String, Value)> {
    // SAFETY: `lua_getlocal` checks both numbers. The closure of `exec_raw` is one more level.
    named_values(lua, None, |state, number| unsafe { ffi::lua_getlocal(state, level as c_int + 1, number) })
}

pub fn upvalues(lua: &Lua, function: &Function) -> Vec<(String, Value)> {
    // SAFETY: The function is the first value on the stack, and `lua_getupvalue` checks the number.
    named_values(lua, Some(function), |state, number| unsafe { ffi::lua_getupvalue(state, 1, number) })
}
