@echo off
rem Opens soba's pages. Keys and audits go in the folder "soba" of your user profile, which no other
rem user can read and no sync service copies.
if not exist "%USERPROFILE%\soba" mkdir "%USERPROFILE%\soba"
cd /d "%USERPROFILE%\soba"
if not exist "%~dp0soba.exe" echo Extract the whole zip first, and open this file in the folder that you get.
"%~dp0soba.exe" ui %*
if errorlevel 1 pause
