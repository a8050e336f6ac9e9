@echo off
rem Double-click this file, or drop a case on it. The first use installs optprofile in .venv beside it.
setlocal
chcp 65001 >nul
set "OWN=%~dp0.venv\Scripts\python.exe"
if exist "%~dp0.venv\installed" goto serve

rem Windows has a "python" that only opens its Store, so each one is asked for its version.
set "IS_NEW_ENOUGH=import sys; sys.exit(min(sys.version_info[:2], (3, 11)) != (3, 11))"
set "PYTHON=py -3"
%PYTHON% -c "%IS_NEW_ENOUGH%" >nul 2>&1
if %errorlevel% equ 0 goto install
set "PYTHON=python"
%PYTHON% -c "%IS_NEW_ENOUGH%" >nul 2>&1
if %errorlevel% equ 0 goto install
echo optprofile needs Python 3.11 or later. Install it from the address below, then open this file again.
echo Для optprofile потрібен Python 3.11 або новіший. Встановіть його з адреси нижче й відкрийте цей файл знову.
echo https://www.python.org/downloads/windows/
goto failed

:install
echo Installing optprofile. This happens once, needs the internet, and takes a few minutes.
echo Встановлення optprofile. Це відбувається один раз, потребує інтернету й триває кілька хвилин.
%PYTHON% -m venv "%~dp0.venv"
if %errorlevel% neq 0 goto not_installed
"%OWN%" -m pip install "%~dp0."
if %errorlevel% neq 0 goto not_installed
echo yes> "%~dp0.venv\installed"

:serve
rem With -P, the installed copy runs, and not the source in this folder.
"%OWN%" -P -m optprofile serve %*
if %errorlevel% equ 0 exit /b 0
goto failed

:not_installed
echo The installation failed; the lines above say why. Unpack the whole folder to a place where you may write, and try again.
echo Встановлення не вдалося; причину наведено вище. Розпакуйте всю папку туди, де дозволено запис, і спробуйте знову.

:failed
pause
exit /b 1
