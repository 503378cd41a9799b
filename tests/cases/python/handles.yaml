annotate:
  store: {close: store_close}
  store_details::label: {bytes: return}
  store_open: {owned: opened, raises: {unless: STORE_OK}}
  store_set_listener: {callback: {listener: 3}}
