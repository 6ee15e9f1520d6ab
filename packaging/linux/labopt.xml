<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-labopt">
    <comment>labopt campaign</comment>
    <icon name="labopt"/>
    <sub-class-of type="application/vnd.sqlite3"/>
    <glob pattern="*.labopt"/>
  </mime-type>
</mime-info>
