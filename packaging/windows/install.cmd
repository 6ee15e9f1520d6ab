@echo off
rem Makes labopt open .labopt files, for this user. This folder stays where it is.
setlocal
set "classes=HKCU\Software\Classes"
set "program=%~dp0labopt-window.exe"
reg add "%classes%\.labopt" /f /ve /d labopt.campaign >nul || goto failed
reg add "%classes%\labopt.campaign" /f /ve /d "labopt campaign" >nul || goto failed
reg add "%classes%\labopt.campaign\DefaultIcon" /f /ve /d "%program%,0" >nul || goto failed
reg add "%classes%\labopt.campaign\shell\open\command" /f /ve /d ^"\"%program%\" \"%%1\"^" >nul || goto failed
echo A double click now opens .labopt files.
pause
exit /b 0

:failed
echo The file type could not be registered. Open campaigns from inside labopt instead.
pause
exit /b 1
