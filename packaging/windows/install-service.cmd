@echo off
rem Registers the aia.exe beside this file as the service aia-NAME, and starts it.
setlocal
if "%~2"=="" goto usage
if not exist "%~f2" goto missing

set "SERVICE=aia-%~1"
set "ACCOUNT=NT SERVICE\aia-%~1"
set "PROGRAM=%~dp0aia.exe"
set "DATA=%ProgramData%\aia\%~1"

"%PROGRAM%" check --offline "%~f2"
if not "%ERRORLEVEL%"=="0" goto faulty

rem The account is a virtual one: it has no password and few rights, and exists as long as the service does.
sc create "%SERVICE%" start= auto obj= "%ACCOUNT%" binPath= "\"%PROGRAM%\" serve \"%~f2\" --folders:state \"%DATA%\state\" --folders:logs \"%DATA%\logs\""
if not "%ERRORLEVEL%"=="0" goto refused
sc description "%SERVICE%" "Live dynamic aperture of %~1"
if not "%ERRORLEVEL%"=="0" goto failed
sc failure "%SERVICE%" reset= 86400 actions= restart/5000
if not "%ERRORLEVEL%"=="0" goto failed
rem Also after a stop with an error, as when the site's drive is not up yet at boot.
sc failureflag "%SERVICE%" 1

if not exist "%DATA%" mkdir "%DATA%"
icacls "%DATA%" /grant "%ACCOUNT%:(OI)(CI)M" /q
if not "%ERRORLEVEL%"=="0" goto failed
icacls "%~dp2." /grant "%ACCOUNT%:(OI)(CI)RX" /q
if not "%ERRORLEVEL%"=="0" goto failed

rem A rule for the program opens the ports that the site makes it listen on, and no others.
netsh advfirewall firewall add rule name="%SERVICE%" dir=in action=allow program="%PROGRAM%" profile=domain,private
if not "%ERRORLEVEL%"=="0" goto failed

net start "%SERVICE%"
if not "%ERRORLEVEL%"=="0" goto stopped
echo The logs are in "%DATA%\logs".
exit /b 0

:usage
echo usage: install-service NAME SITE_FILE 1>&2
exit /b 2

:missing
echo There is no site file "%~f2". 1>&2
exit /b 2

:faulty
echo %SERVICE% was not installed, since the site has errors. 1>&2
exit /b 2

:refused
echo %SERVICE% was not installed. This needs an administrator's prompt, and a name that is not in use. 1>&2
exit /b 1

:failed
echo %SERVICE% is only partly installed. Run remove-service %1 before trying again. 1>&2
exit /b 1

:stopped
echo %SERVICE% is installed, but did not start. To see why, run: "%PROGRAM%" serve "%~f2" 1>&2
exit /b 1
