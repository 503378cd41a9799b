local function exclaim(text)
	return text .. "!"
end
