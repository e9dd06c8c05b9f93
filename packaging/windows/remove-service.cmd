@echo off
rem Stops and removes the service aia-NAME and its firewall rule. Its journal and logs stay.
setlocal
if "%~1"=="" goto usage

set "SERVICE=aia-%~1"
net stop "%SERVICE%" 2>nul
sc delete "%SERVICE%"
if not "%ERRORLEVEL%"=="0" goto refused
netsh advfirewall firewall delete rule name="%SERVICE%"
echo The journal and the logs stay in "%ProgramData%\aia\%~1".
exit /b 0

:usage
echo usage: remove-service NAME 1>&2
exit /b 2

:refused
echo %SERVICE% was not removed. This needs an administrator's prompt, and the name of an installed service. 1>&2
exit /b 1
