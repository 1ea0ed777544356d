# A day on a campus of 1,000 fictional people in teams of 10. Written by benchmarks/campus.py.
version: 1
timezone: America/Los_Angeles
seed: 1
people:
  t00-0: {habits: punctual}
  t00-1: {habits: punctual}
  t00-2: {habits: ordinary}
  t00-3: {habits: punctual}
  t00-4: {habits: slow_to_answer}
  t00-5: {habits: slow_to_answer}
  t00-6: {habits: slow_to_answer}
  t00-7: {habits: travelling}
  t00-8: {habits: ordinary}
  t00-9: {habits: punctual}
  t01-0: {habits: slow_to_answer}
  t01-1: {habits: punctual}
  t01-2: {habits: travelling}
  t01-3: {habits: travelling}
  t01-4: {habits: punctual}
  t01-5: {habits: slow_to_answer}
  t01-6: {habits: ordinary}
  t01-7: {habits: ordinary}
  t01-8: {habits: punctual}
  t01-9: {habits: often_late}
  t02-0: {habits: punctual}
  t02-1: {habits: punctual}
  t02-2: {habits: punctual}
  t02-3: {habits: punctual}
  t02-4: {habits: travelling}
  t02-5: {habits: ordinary}
  t02-6: {habits: travelling}
  t02-7: {habits: punctual}
  t02-8: {habits: ordinary}
  t02-9: {habits: slow_to_answer}
  t03-0: {habits: slow_to_answer}
  t03-1: {habits: ordinary}
  t03-2: {habits: often_late}
  t03-3: {habits: ordinary}
  t03-4: {habits: ordinary}
  t03-5: {habits: slow_to_answer}
  t03-6: {habits: ordinary}
  t03-7: {habits: punctual}
  t03-8: {habits: travelling}
  t03-9: {habits: punctual}
  t04-0: {habits: punctual}
  t04-1: {habits: ordinary}
  t04-2: {habits: punctual}
  t04-3: {habits: often_late}
  t04-4: {habits: travelling}
  t04-5: {habits: ordinary}
  t04-6: {habits: ordinary}
  t04-7: {habits: ordinary}
  t04-8: {habits: slow_to_answer}
  t04-9: {habits: travelling}
  t05-0: {habits: punctual}
  t05-1: {habits: slow_to_answer}
  t05-2: {habits: ordinary}
  t05-3: {habits: travelling}
  t05-4: {habits: travelling}
  t05-5: {habits: punctual}
  t05-6: {habits: often_late}
  t05-7: {habits: often_late}
  t05-8: {habits: punctual}
  t05-9: {habits: slow_to_answer}
  t06-0: {habits: punctual}
  t06-1: {habits: punctual}
  t06-2: {habits: travelling}
  t06-3: {habits: often_late}
  t06-4: {habits: slow_to_answer}
  t06-5: {habits: punctual}
  t06-6: {habits: slow_to_answer}
  t06-7: {habits: punctual}
  t06-8: {habits: ordinary}
  t06-9: {habits: travelling}
  t07-0: {habits: punctual}
  t07-1: {habits: punctual}
  t07-2: {habits: ordinary}
  t07-3: {habits: punctual}
  t07-4: {habits: ordinary}
  t07-5: {habits: ordinary}
  t07-6: {habits: travelling}
  t07-7: {habits: often_late}
  t07-8: {habits: often_late}
  t07-9: {habits: slow_to_answer}
  t08-0: {habits: ordinary}
  t08-1: {habits: punctual}
  t08-2: {habits: travelling}
  t08-3: {habits: punctual}
  t08-4: {habits: ordinary}
  t08-5: {habits: travelling}
  t08-6: {habits: punctual}
  t08-7: {habits: slow_to_answer}
  t08-8: {habits: often_late}
  t08-9: {habits: ordinary}
  t09-0: {habits: travelling}
  t09-1: {habits: slow_to_answer}
  t09-2: {habits: often_late}
  t09-3: {habits: travelling}
  t09-4: {habits: often_late}
  t09-5: {habits: punctual}
  t09-6: {habits: often_late}
  t09-7: {habits: slow_to_answer}
  t09-8: {habits: punctual}
  t09-9: {habits: ordinary}
  t10-0: {habits: punctual}
  t10-1: {habits: punctual}
  t10-2: {habits: punctual}
  t10-3: {habits: ordinary}
  t10-4: {habits: punctual}
  t10-5: {habits: punctual}
  t10-6: {habits: punctual}
  t10-7: {habits: punctual}
  t10-8: {habits: slow_to_answer}
  t10-9: {habits: punctual}
  t11-0: {habits: ordinary}
  t11-1: {habits: ordinary}
  t11-2: {habits: ordinary}
  t11-3: {habits: punctual}
  t11-4: {habits: punctual}
  t11-5: {habits: often_late}
  t11-6: {habits: ordinary}
  t11-7: {habits: punctual}
  t11-8: {habits: punctual}
  t11-9: {habits: punctual}
  t12-0: {habits: ordinary}
  t12-1: {habits: punctual}
  t12-2: {habits: ordinary}
  t12-3: {habits: ordinary}
  t12-4: {habits: slow_to_answer}
  t12-5: {habits: often_late}
  t12-6: {habits: slow_to_answer}
  t12-7: {habits: slow_to_answer}
  t12-8: {habits: punctual}
  t12-9: {habits: punctual}
  t13-0: {habits: ordinary}
  t13-1: {habits: travelling}
  t13-2: {habits: often_late}
  t13-3: {habits: travelling}
  t13-4: {habits: ordinary}
  t13-5: {habits: ordinary}
  t13-6: {habits: punctual}
  t13-7: {habits: ordinary}
  t13-8: {habits: ordinary}
  t13-9: {habits: travelling}
  t14-0: {habits: punctual}
  t14-1: {habits: ordinary}
  t14-2: {habits: punctual}
  t14-3: {habits: travelling}
  t14-4: {habits: punctual}
  t14-5: {habits: punctual}
  t14-6: {habits: punctual}
  t14-7: {habits: slow_to_answer}
  t14-8: {habits: travelling}
  t14-9: {habits: ordinary}
  t15-0: {habits: slow_to_answer}
  t15-1: {habits: ordinary}
  t15-2: {habits: punctual}
  t15-3: {habits: travelling}
  t15-4: {habits: often_late}
  t15-5: {habits: travelling}
  t15-6: {habits: punctual}
  t15-7: {habits: ordinary}
  t15-8: {habits: punctual}
  t15-9: {habits: ordinary}
  t16-0: {habits: punctual}
  t16-1: {habits: ordinary}
  t16-2: {habits: punctual}
  t16-3: {habits: punctual}
  t16-4: {habits: ordinary}
  t16-5: {habits: ordinary}
  t16-6: {habits: punctual}
  t16-7: {habits: travelling}
  t16-8: {habits: ordinary}
  t16-9: {habits: punctual}
  t17-0: {habits: punctual}
  t17-1: {habits: punctual}
  t17-2: {habits: ordinary}
  t17-3: {habits: slow_to_answer}
  t17-4: {habits: punctual}
  t17-5: {habits: punctual}
  t17-6: {habits: travelling}
  t17-7: {habits: ordinary}
  t17-8: {habits: often_late}
  t17-9: {habits: punctual}
  t18-0: {habits: ordinary}
  t18-1: {habits: travelling}
  t18-2: {habits: ordinary}
  t18-3: {habits: slow_to_answer}
  t18-4: {habits: punctual}
  t18-5: {habits: travelling}
  t18-6: {habits: ordinary}
  t18-7: {habits: slow_to_answer}
  t18-8: {habits: punctual}
  t18-9: {habits: often_late}
  t19-0: {habits: travelling}
  t19-1: {habits: ordinary}
  t19-2: {habits: punctual}
  t19-3: {habits: punctual}
  t19-4: {habits: ordinary}
  t19-5: {habits: often_late}
  t19-6: {habits: punctual}
  t19-7: {habits: often_late}
  t19-8: {habits: travelling}
  t19-9: {habits: ordinary}
  t20-0: {habits: ordinary}
  t20-1: {habits: punctual}
  t20-2: {habits: travelling}
  t20-3: {habits: often_late}
  t20-4: {habits: slow_to_answer}
  t20-5: {habits: ordinary}
  t20-6: {habits: punctual}
  t20-7: {habits: punctual}
  t20-8: {habits: punctual}
  t20-9: {habits: punctual}
  t21-0: {habits: punctual}
  t21-1: {habits: punctual}
  t21-2: {habits: ordinary}
  t21-3: {habits: ordinary}
  t21-4: {habits: often_late}
  t21-5: {habits: ordinary}
  t21-6: {habits: often_late}
  t21-7: {habits: often_late}
  t21-8: {habits: often_late}
  t21-9: {habits: punctual}
  t22-0: {habits: ordinary}
  t22-1: {habits: ordinary}
  t22-2: {habits: slow_to_answer}
  t22-3: {habits: punctual}
  t22-4: {habits: punctual}
  t22-5: {habits: often_late}
  t22-6: {habits: punctual}
  t22-7: {habits: travelling}
  t22-8: {habits: punctual}
  t22-9: {habits: travelling}
  t23-0: {habits: punctual}
  t23-1: {habits: punctual}
  t23-2: {habits: often_late}
  t23-3: {habits: punctual}
  t23-4: {habits: travelling}
  t23-5: {habits: punctual}
  t23-6: {habits: ordinary}
  t23-7: {habits: punctual}
  t23-8: {habits: ordinary}
  t23-9: {habits: often_late}
  t24-0: {habits: ordinary}
  t24-1: {habits: punctual}
  t24-2: {habits: slow_to_answer}
  t24-3: {habits: ordinary}
  t24-4: {habits: punctual}
  t24-5: {habits: punctual}
  t24-6: {habits: ordinary}
  t24-7: {habits: punctual}
  t24-8: {habits: punctual}
  t24-9: {habits: punctual}
  t25-0: {habits: travelling}
  t25-1: {habits: punctual}
  t25-2: {habits: punctual}
  t25-3: {habits: ordinary}
  t25-4: {habits: ordinary}
  t25-5: {habits: travelling}
  t25-6: {habits: punctual}
  t25-7: {habits: punctual}
  t25-8: {habits: slow_to_answer}
  t25-9: {habits: punctual}
  t26-0: {habits: ordinary}
  t26-1: {habits: punctual}
  t26-2: {habits: punctual}
  t26-3: {habits: travelling}
  t26-4: {habits: travelling}
  t26-5: {habits: ordinary}
  t26-6: {habits: ordinary}
  t26-7: {habits: slow_to_answer}
  t26-8: {habits: often_late}
  t26-9: {habits: punctual}
  t27-0: {habits: ordinary}
  t27-1: {habits: often_late}
  t27-2: {habits: punctual}
  t27-3: {habits: punctual}
  t27-4: {habits: punctual}
  t27-5: {habits: ordinary}
  t27-6: {habits: often_late}
  t27-7: {habits: slow_to_answer}
  t27-8: {habits: travelling}
  t27-9: {habits: often_late}
  t28-0: {habits: travelling}
  t28-1: {habits: punctual}
  t28-2: {habits: punctual}
  t28-3: {habits: often_late}
  t28-4: {habits: slow_to_answer}
  t28-5: {habits: punctual}
  t28-6: {habits: ordinary}
  t28-7: {habits: ordinary}
  t28-8: {habits: slow_to_answer}
  t28-9: {habits: often_late}
  t29-0: {habits: ordinary}
  t29-1: {habits: punctual}
  t29-2: {habits: ordinary}
  t29-3: {habits: ordinary}
  t29-4: {habits: ordinary}
  t29-5: {habits: ordinary}
  t29-6: {habits: often_late}
  t29-7: {habits: punctual}
  t29-8: {habits: ordinary}
  t29-9: {habits: punctual}
  t30-0: {habits: slow_to_answer}
  t30-1: {habits: punctual}
  t30-2: {habits: often_late}
  t30-3: {habits: ordinary}
  t30-4: {habits: travelling}
  t30-5: {habits: ordinary}
  t30-6: {habits: punctual}
  t30-7: {habits: often_late}
  t30-8: {habits: punctual}
  t30-9: {habits: often_late}
  t31-0: {habits: ordinary}
  t31-1: {habits: ordinary}
  t31-2: {habits: often_late}
  t31-3: {habits: punctual}
  t31-4: {habits: punctual}
  t31-5: {habits: ordinary}
  t31-6: {habits: ordinary}
  t31-7: {habits: punctual}
  t31-8: {habits: ordinary}
  t31-9: {habits: travelling}
  t32-0: {habits: punctual}
  t32-1: {habits: ordinary}
  t32-2: {habits: punctual}
  t32-3: {habits: punctual}
  t32-4: {habits: punctual}
  t32-5: {habits: punctual}
  t32-6: {habits: ordinary}
  t32-7: {habits: often_late}
  t32-8: {habits: slow_to_answer}
  t32-9: {habits: slow_to_answer}
  t33-0: {habits: punctual}
  t33-1: {habits: punctual}
  t33-2: {habits: often_late}
  t33-3: {habits: punctual}
  t33-4: {habits: punctual}
  t33-5: {habits: punctual}
  t33-6: {habits: punctual}
  t33-7: {habits: punctual}
  t33-8: {habits: often_late}
  t33-9: {habits: ordinary}
  t34-0: {habits: punctual}
  t34-1: {habits: ordinary}
  t34-2: {habits: punctual}
  t34-3: {habits: ordinary}
  t34-4: {habits: punctual}
  t34-5: {habits: punctual}
  t34-6: {habits: often_late}
  t34-7: {habits: ordinary}
  t34-8: {habits: punctual}
  t34-9: {habits: ordinary}
  t35-0: {habits: travelling}
  t35-1: {habits: punctual}
  t35-2: {habits: punctual}
  t35-3: {habits: ordinary}
  t35-4: {habits: ordinary}
  t35-5: {habits: punctual}
  t35-6: {habits: slow_to_answer}
  t35-7: {habits: travelling}
  t35-8: {habits: ordinary}
  t35-9: {habits: slow_to_answer}
  t36-0: {habits: slow_to_answer}
  t36-1: {habits: punctual}
  t36-2: {habits: travelling}
  t36-3: {habits: often_late}
  t36-4: {habits: punctual}
  t36-5: {habits: ordinary}
  t36-6: {habits: slow_to_answer}
  t36-7: {habits: punctual}
  t36-8: {habits: travelling}
  t36-9: {habits: punctual}
  t37-0: {habits: punctual}
  t37-1: {habits: often_late}
  t37-2: {habits: punctual}
  t37-3: {habits: punctual}
  t37-4: {habits: punctual}
  t37-5: {habits: ordinary}
  t37-6: {habits: ordinary}
  t37-7: {habits: travelling}
  t37-8: {habits: travelling}
  t37-9: {habits: punctual}
  t38-0: {habits: punctual}
  t38-1: {habits: ordinary}
  t38-2: {habits: slow_to_answer}
  t38-3: {habits: punctual}
  t38-4: {habits: punctual}
  t38-5: {habits: often_late}
  t38-6: {habits: slow_to_answer}
  t38-7: {habits: ordinary}
  t38-8: {habits: ordinary}
  t38-9: {habits: often_late}
  t39-0: {habits: slow_to_answer}
  t39-1: {habits: slow_to_answer}
  t39-2: {habits: ordinary}
  t39-3: {habits: travelling}
  t39-4: {habits: often_late}
  t39-5: {habits: ordinary}
  t39-6: {habits: ordinary}
  t39-7: {habits: punctual}
  t39-8: {habits: punctual}
  t39-9: {habits: often_late}
  t40-0: {habits: punctual}
  t40-1: {habits: ordinary}
  t40-2: {habits: ordinary}
  t40-3: {habits: ordinary}
  t40-4: {habits: ordinary}
  t40-5: {habits: often_late}
  t40-6: {habits: punctual}
  t40-7: {habits: slow_to_answer}
  t40-8: {habits: punctual}
  t40-9: {habits: punctual}
  t41-0: {habits: travelling}
  t41-1: {habits: punctual}
  t41-2: {habits: punctual}
  t41-3: {habits: ordinary}
  t41-4: {habits: travelling}
  t41-5: {habits: ordinary}
  t41-6: {habits: punctual}
  t41-7: {habits: slow_to_answer}
  t41-8: {habits: travelling}
  t41-9: {habits: often_late}
  t42-0: {habits: travelling}
  t42-1: {habits: punctual}
  t42-2: {habits: punctual}
  t42-3: {habits: punctual}
  t42-4: {habits: ordinary}
  t42-5: {habits: punctual}
  t42-6: {habits: ordinary}
  t42-7: {habits: punctual}
  t42-8: {habits: punctual}
  t42-9: {habits: punctual}
  t43-0: {habits: slow_to_answer}
  t43-1: {habits: ordinary}
  t43-2: {habits: travelling}
  t43-3: {habits: travelling}
  t43-4: {habits: travelling}
  t43-5: {habits: punctual}
  t43-6: {habits: often_late}
  t43-7: {habits: slow_to_answer}
  t43-8: {habits: punctual}
  t43-9: {habits: slow_to_answer}
  t44-0: {habits: ordinary}
  t44-1: {habits: punctual}
  t44-2: {habits: travelling}
  t44-3: {habits: travelling}
  t44-4: {habits: punctual}
  t44-5: {habits: ordinary}
  t44-6: {habits: ordinary}
  t44-7: {habits: ordinary}
  t44-8: {habits: travelling}
  t44-9: {habits: punctual}
  t45-0: {habits: ordinary}
  t45-1: {habits: slow_to_answer}
  t45-2: {habits: punctual}
  t45-3: {habits: punctual}
  t45-4: {habits: ordinary}
  t45-5: {habits: ordinary}
  t45-6: {habits: ordinary}
  t45-7: {habits: punctual}
  t45-8: {habits: ordinary}
  t45-9: {habits: punctual}
  t46-0: {habits: ordinary}
  t46-1: {habits: ordinary}
  t46-2: {habits: ordinary}
  t46-3: {habits: ordinary}
  t46-4: {habits: slow_to_answer}
  t46-5: {habits: punctual}
  t46-6: {habits: often_late}
  t46-7: {habits: slow_to_answer}
  t46-8: {habits: travelling}
  t46-9: {habits: punctual}
  t47-0: {habits: ordinary}
  t47-1: {habits: travelling}
  t47-2: {habits: ordinary}
  t47-3: {habits: ordinary}
  t47-4: {habits: punctual}
  t47-5: {habits: punctual}
  t47-6: {habits: punctual}
  t47-7: {habits: punctual}
  t47-8: {habits: ordinary}
  t47-9: {habits: punctual}
  t48-0: {habits: punctual}
  t48-1: {habits: often_late}
  t48-2: {habits: ordinary}
  t48-3: {habits: travelling}
  t48-4: {habits: often_late}
  t48-5: {habits: often_late}
  t48-6: {habits: punctual}
  t48-7: {habits: punctual}
  t48-8: {habits: slow_to_answer}
  t48-9: {habits: slow_to_answer}
  t49-0: {habits: often_late}
  t49-1: {habits: ordinary}
  t49-2: {habits: travelling}
  t49-3: {habits: often_late}
  t49-4: {habits: slow_to_answer}
  t49-5: {habits: punctual}
  t49-6: {habits: travelling}
  t49-7: {habits: travelling}
  t49-8: {habits: ordinary}
  t49-9: {habits: punctual}
  t50-0: {habits: ordinary}
  t50-1: {habits: ordinary}
  t50-2: {habits: slow_to_answer}
  t50-3: {habits: travelling}
  t50-4: {habits: ordinary}
  t50-5: {habits: punctual}
  t50-6: {habits: slow_to_answer}
  t50-7: {habits: ordinary}
  t50-8: {habits: often_late}
  t50-9: {habits: punctual}
  t51-0: {habits: travelling}
  t51-1: {habits: travelling}
  t51-2: {habits: travelling}
  t51-3: {habits: often_late}
  t51-4: {habits: punctual}
  t51-5: {habits: slow_to_answer}
  t51-6: {habits: ordinary}
  t51-7: {habits: ordinary}
  t51-8: {habits: punctual}
  t51-9: {habits: travelling}
  t52-0: {habits: punctual}
  t52-1: {habits: travelling}
  t52-2: {habits: ordinary}
  t52-3: {habits: punctual}
  t52-4: {habits: punctual}
  t52-5: {habits: punctual}
  t52-6: {habits: often_late}
  t52-7: {habits: ordinary}
  t52-8: {habits: travelling}
  t52-9: {habits: ordinary}
  t53-0: {habits: punctual}
  t53-1: {habits: slow_to_answer}
  t53-2: {habits: ordinary}
  t53-3: {habits: slow_to_answer}
  t53-4: {habits: punctual}
  t53-5: {habits: slow_to_answer}
  t53-6: {habits: punctual}
  t53-7: {habits: ordinary}
  t53-8: {habits: punctual}
  t53-9: {habits: travelling}
  t54-0: {habits: punctual}
  t54-1: {habits: often_late}
  t54-2: {habits: punctual}
  t54-3: {habits: slow_to_answer}
  t54-4: {habits: punctual}
  t54-5: {habits: punctual}
  t54-6: {habits: punctual}
  t54-7: {habits: punctual}
  t54-8: {habits: travelling}
  t54-9: {habits: ordinary}
  t55-0: {habits: ordinary}
  t55-1: {habits: ordinary}
  t55-2: {habits: ordinary}
  t55-3: {habits: ordinary}
  t55-4: {habits: often_late}
  t55-5: {habits: ordinary}
  t55-6: {habits: punctual}
  t55-7: {habits: punctual}
  t55-8: {habits: often_late}
  t55-9: {habits: slow_to_answer}
  t56-0: {habits: punctual}
  t56-1: {habits: punctual}
  t56-2: {habits: ordinary}
  t56-3: {habits: ordinary}
  t56-4: {habits: often_late}
  t56-5: {habits: ordinary}
  t56-6: {habits: travelling}
  t56-7: {habits: travelling}
  t56-8: {habits: punctual}
  t56-9: {habits: slow_to_answer}
  t57-0: {habits: ordinary}
  t57-1: {habits: often_late}
  t57-2: {habits: ordinary}
  t57-3: {habits: ordinary}
  t57-4: {habits: ordinary}
  t57-5: {habits: punctual}
  t57-6: {habits: travelling}
  t57-7: {habits: often_late}
  t57-8: {habits: travelling}
  t57-9: {habits: ordinary}
  t58-0: {habits: ordinary}
  t58-1: {habits: ordinary}
  t58-2: {habits: punctual}
  t58-3: {habits: punctual}
  t58-4: {habits: slow_to_answer}
  t58-5: {habits: punctual}
  t58-6: {habits: ordinary}
  t58-7: {habits: slow_to_answer}
  t58-8: {habits: punctual}
  t58-9: {habits: punctual}
  t59-0: {habits: punctual}
  t59-1: {habits: slow_to_answer}
  t59-2: {habits: often_late}
  t59-3: {habits: ordinary}
  t59-4: {habits: travelling}
  t59-5: {habits: ordinary}
  t59-6: {habits: punctual}
  t59-7: {habits: ordinary}
  t59-8: {habits: ordinary}
  t59-9: {habits: punctual}
  t60-0: {habits: punctual}
  t60-1: {habits: ordinary}
  t60-2: {habits: travelling}
  t60-3: {habits: often_late}
  t60-4: {habits: slow_to_answer}
  t60-5: {habits: punctual}
  t60-6: {habits: punctual}
  t60-7: {habits: punctual}
  t60-8: {habits: punctual}
  t60-9: {habits: punctual}
  t61-0: {habits: ordinary}
  t61-1: {habits: punctual}
  t61-2: {habits: slow_to_answer}
  t61-3: {habits: slow_to_answer}
  t61-4: {habits: often_late}
  t61-5: {habits: ordinary}
  t61-6: {habits: punctual}
  t61-7: {habits: punctual}
  t61-8: {habits: punctual}
  t61-9: {habits: ordinary}
  t62-0: {habits: travelling}
  t62-1: {habits: ordinary}
  t62-2: {habits: slow_to_answer}
  t62-3: {habits: slow_to_answer}
  t62-4: {habits: travelling}
  t62-5: {habits: punctual}
  t62-6: {habits: ordinary}
  t62-7: {habits: ordinary}
  t62-8: {habits: ordinary}
  t62-9: {habits: slow_to_answer}
  t63-0: {habits: travelling}
  t63-1: {habits: ordinary}
  t63-2: {habits: slow_to_answer}
  t63-3: {habits: ordinary}
  t63-4: {habits: often_late}
  t63-5: {habits: slow_to_answer}
  t63-6: {habits: punctual}
  t63-7: {habits: ordinary}
  t63-8: {habits: punctual}
  t63-9: {habits: punctual}
  t64-0: {habits: punctual}
  t64-1: {habits: punctual}
  t64-2: {habits: slow_to_answer}
  t64-3: {habits: often_late}
  t64-4: {habits: travelling}
  t64-5: {habits: ordinary}
  t64-6: {habits: ordinary}
  t64-7: {habits: travelling}
  t64-8: {habits: punctual}
  t64-9: {habits: punctual}
  t65-0: {habits: punctual}
  t65-1: {habits: punctual}
  t65-2: {habits: travelling}
  t65-3: {habits: punctual}
  t65-4: {habits: punctual}
  t65-5: {habits: travelling}
  t65-6: {habits: ordinary}
  t65-7: {habits: punctual}
  t65-8: {habits: punctual}
  t65-9: {habits: slow_to_answer}
  t66-0: {habits: ordinary}
  t66-1: {habits: punctual}
  t66-2: {habits: punctual}
  t66-3: {habits: punctual}
  t66-4: {habits: punctual}
  t66-5: {habits: punctual}
  t66-6: {habits: ordinary}
  t66-7: {habits: punctual}
  t66-8: {habits: travelling}
  t66-9: {habits: punctual}
  t67-0: {habits: ordinary}
  t67-1: {habits: punctual}
  t67-2: {habits: slow_to_answer}
  t67-3: {habits: punctual}
  t67-4: {habits: ordinary}
  t67-5: {habits: ordinary}
  t67-6: {habits: slow_to_answer}
  t67-7: {habits: travelling}
  t67-8: {habits: often_late}
  t67-9: {habits: ordinary}
  t68-0: {habits: ordinary}
  t68-1: {habits: ordinary}
  t68-2: {habits: ordinary}
  t68-3: {habits: punctual}
  t68-4: {habits: punctual}
  t68-5: {habits: often_late}
  t68-6: {habits: travelling}
  t68-7: {habits: punctual}
  t68-8: {habits: often_late}
  t68-9: {habits: travelling}
  t69-0: {habits: ordinary}
  t69-1: {habits: travelling}
  t69-2: {habits: punctual}
  t69-3: {habits: ordinary}
  t69-4: {habits: punctual}
  t69-5: {habits: ordinary}
  t69-6: {habits: punctual}
  t69-7: {habits: punctual}
  t69-8: {habits: punctual}
  t69-9: {habits: punctual}
  t70-0: {habits: ordinary}
  t70-1: {habits: travelling}
  t70-2: {habits: punctual}
  t70-3: {habits: punctual}
  t70-4: {habits: punctual}
  t70-5: {habits: slow_to_answer}
  t70-6: {habits: often_late}
  t70-7: {habits: punctual}
  t70-8: {habits: often_late}
  t70-9: {habits: punctual}
  t71-0: {habits: punctual}
  t71-1: {habits: punctual}
  t71-2: {habits: slow_to_answer}
  t71-3: {habits: punctual}
  t71-4: {habits: travelling}
  t71-5: {habits: slow_to_answer}
  t71-6: {habits: punctual}
  t71-7: {habits: ordinary}
  t71-8: {habits: punctual}
  t71-9: {habits: ordinary}
  t72-0: {habits: often_late}
  t72-1: {habits: punctual}
  t72-2: {habits: ordinary}
  t72-3: {habits: punctual}
  t72-4: {habits: travelling}
  t72-5: {habits: punctual}
  t72-6: {habits: ordinary}
  t72-7: {habits: often_late}
  t72-8: {habits: punctual}
  t72-9: {habits: ordinary}
  t73-0: {habits: travelling}
  t73-1: {habits: punctual}
  t73-2: {habits: ordinary}
  t73-3: {habits: punctual}
  t73-4: {habits: travelling}
  t73-5: {habits: ordinary}
  t73-6: {habits: ordinary}
  t73-7: {habits: often_late}
  t73-8: {habits: often_late}
  t73-9: {habits: travelling}
  t74-0: {habits: slow_to_answer}
  t74-1: {habits: punctual}
  t74-2: {habits: punctual}
  t74-3: {habits: slow_to_answer}
  t74-4: {habits: punctual}
  t74-5: {habits: ordinary}
  t74-6: {habits: punctual}
  t74-7: {habits: ordinary}
  t74-8: {habits: often_late}
  t74-9: {habits: travelling}
  t75-0: {habits: often_late}
  t75-1: {habits: punctual}
  t75-2: {habits: travelling}
  t75-3: {habits: often_late}
  t75-4: {habits: punctual}
  t75-5: {habits: punctual}
  t75-6: {habits: punctual}
  t75-7: {habits: ordinary}
  t75-8: {habits: often_late}
  t75-9: {habits: travelling}
  t76-0: {habits: ordinary}
  t76-1: {habits: often_late}
  t76-2: {habits: often_late}
  t76-3: {habits: ordinary}
  t76-4: {habits: often_late}
  t76-5: {habits: punctual}
  t76-6: {habits: punctual}
  t76-7: {habits: punctual}
  t76-8: {habits: often_late}
  t76-9: {habits: often_late}
  t77-0: {habits: often_late}
  t77-1: {habits: punctual}
  t77-2: {habits: slow_to_answer}
  t77-3: {habits: ordinary}
  t77-4: {habits: slow_to_answer}
  t77-5: {habits: slow_to_answer}
  t77-6: {habits: often_late}
  t77-7: {habits: travelling}
  t77-8: {habits: punctual}
  t77-9: {habits: punctual}
  t78-0: {habits: punctual}
  t78-1: {habits: punctual}
  t78-2: {habits: slow_to_answer}
  t78-3: {habits: ordinary}
  t78-4: {habits: ordinary}
  t78-5: {habits: often_late}
  t78-6: {habits: often_late}
  t78-7: {habits: often_late}
  t78-8: {habits: travelling}
  t78-9: {habits: ordinary}
  t79-0: {habits: slow_to_answer}
  t79-1: {habits: often_late}
  t79-2: {habits: punctual}
  t79-3: {habits: punctual}
  t79-4: {habits: punctual}
  t79-5: {habits: ordinary}
  t79-6: {habits: ordinary}
  t79-7: {habits: punctual}
  t79-8: {habits: punctual}
  t79-9: {habits: punctual}
  t80-0: {habits: travelling}
  t80-1: {habits: punctual}
  t80-2: {habits: punctual}
  t80-3: {habits: ordinary}
  t80-4: {habits: punctual}
  t80-5: {habits: ordinary}
  t80-6: {habits: ordinary}
  t80-7: {habits: punctual}
  t80-8: {habits: punctual}
  t80-9: {habits: punctual}
  t81-0: {habits: ordinary}
  t81-1: {habits: punctual}
  t81-2: {habits: travelling}
  t81-3: {habits: punctual}
  t81-4: {habits: often_late}
  t81-5: {habits: slow_to_answer}
  t81-6: {habits: ordinary}
  t81-7: {habits: ordinary}
  t81-8: {habits: ordinary}
  t81-9: {habits: slow_to_answer}
  t82-0: {habits: ordinary}
  t82-1: {habits: travelling}
  t82-2: {habits: slow_to_answer}
  t82-3: {habits: often_late}
  t82-4: {habits: ordinary}
  t82-5: {habits: slow_to_answer}
  t82-6: {habits: punctual}
  t82-7: {habits: ordinary}
  t82-8: {habits: travelling}
  t82-9: {habits: ordinary}
  t83-0: {habits: punctual}
  t83-1: {habits: travelling}
  t83-2: {habits: slow_to_answer}
  t83-3: {habits: punctual}
  t83-4: {habits: travelling}
  t83-5: {habits: travelling}
  t83-6: {habits: punctual}
  t83-7: {habits: often_late}
  t83-8: {habits: slow_to_answer}
  t83-9: {habits: punctual}
  t84-0: {habits: ordinary}
  t84-1: {habits: ordinary}
  t84-2: {habits: punctual}
  t84-3: {habits: punctual}
  t84-4: {habits: ordinary}
  t84-5: {habits: often_late}
  t84-6: {habits: ordinary}
  t84-7: {habits: travelling}
  t84-8: {habits: travelling}
  t84-9: {habits: ordinary}
  t85-0: {habits: slow_to_answer}
  t85-1: {habits: ordinary}
  t85-2: {habits: punctual}
  t85-3: {habits: slow_to_answer}
  t85-4: {habits: punctual}
  t85-5: {habits: punctual}
  t85-6: {habits: ordinary}
  t85-7: {habits: punctual}
  t85-8: {habits: travelling}
  t85-9: {habits: punctual}
  t86-0: {habits: often_late}
  t86-1: {habits: travelling}
  t86-2: {habits: travelling}
  t86-3: {habits: ordinary}
  t86-4: {habits: punctual}
  t86-5: {habits: punctual}
  t86-6: {habits: punctual}
  t86-7: {habits: punctual}
  t86-8: {habits: travelling}
  t86-9: {habits: ordinary}
  t87-0: {habits: slow_to_answer}
  t87-1: {habits: ordinary}
  t87-2: {habits: often_late}
  t87-3: {habits: slow_to_answer}
  t87-4: {habits: often_late}
  t87-5: {habits: travelling}
  t87-6: {habits: slow_to_answer}
  t87-7: {habits: punctual}
  t87-8: {habits: slow_to_answer}
  t87-9: {habits: often_late}
  t88-0: {habits: punctual}
  t88-1: {habits: travelling}
  t88-2: {habits: punctual}
  t88-3: {habits: punctual}
  t88-4: {habits: punctual}
  t88-5: {habits: ordinary}
  t88-6: {habits: often_late}
  t88-7: {habits: punctual}
  t88-8: {habits: ordinary}
  t88-9: {habits: travelling}
  t89-0: {habits: ordinary}
  t89-1: {habits: ordinary}
  t89-2: {habits: travelling}
  t89-3: {habits: ordinary}
  t89-4: {habits: travelling}
  t89-5: {habits: often_late}
  t89-6: {habits: slow_to_answer}
  t89-7: {habits: ordinary}
  t89-8: {habits: slow_to_answer}
  t89-9: {habits: travelling}
  t90-0: {habits: travelling}
  t90-1: {habits: punctual}
  t90-2: {habits: punctual}
  t90-3: {habits: punctual}
  t90-4: {habits: ordinary}
  t90-5: {habits: punctual}
  t90-6: {habits: ordinary}
  t90-7: {habits: punctual}
  t90-8: {habits: punctual}
  t90-9: {habits: ordinary}
  t91-0: {habits: punctual}
  t91-1: {habits: slow_to_answer}
  t91-2: {habits: punctual}
  t91-3: {habits: travelling}
  t91-4: {habits: punctual}
  t91-5: {habits: punctual}
  t91-6: {habits: punctual}
  t91-7: {habits: travelling}
  t91-8: {habits: punctual}
  t91-9: {habits: ordinary}
  t92-0: {habits: travelling}
  t92-1: {habits: often_late}
  t92-2: {habits: punctual}
  t92-3: {habits: punctual}
  t92-4: {habits: travelling}
  t92-5: {habits: punctual}
  t92-6: {habits: ordinary}
  t92-7: {habits: ordinary}
  t92-8: {habits: punctual}
  t92-9: {habits: slow_to_answer}
  t93-0: {habits: punctual}
  t93-1: {habits: ordinary}
  t93-2: {habits: punctual}
  t93-3: {habits: travelling}
  t93-4: {habits: punctual}
  t93-5: {habits: slow_to_answer}
  t93-6: {habits: ordinary}
  t93-7: {habits: slow_to_answer}
  t93-8: {habits: travelling}
  t93-9: {habits: punctual}
  t94-0: {habits: slow_to_answer}
  t94-1: {habits: punctual}
  t94-2: {habits: punctual}
  t94-3: {habits: travelling}
  t94-4: {habits: ordinary}
  t94-5: {habits: punctual}
  t94-6: {habits: ordinary}
  t94-7: {habits: travelling}
  t94-8: {habits: ordinary}
  t94-9: {habits: slow_to_answer}
  t95-0: {habits: ordinary}
  t95-1: {habits: often_late}
  t95-2: {habits: slow_to_answer}
  t95-3: {habits: punctual}
  t95-4: {habits: punctual}
  t95-5: {habits: often_late}
  t95-6: {habits: ordinary}
  t95-7: {habits: punctual}
  t95-8: {habits: slow_to_answer}
  t95-9: {habits: ordinary}
  t96-0: {habits: punctual}
  t96-1: {habits: ordinary}
  t96-2: {habits: ordinary}
  t96-3: {habits: ordinary}
  t96-4: {habits: ordinary}
  t96-5: {habits: travelling}
  t96-6: {habits: punctual}
  t96-7: {habits: punctual}
  t96-8: {habits: ordinary}
  t96-9: {habits: ordinary}
  t97-0: {habits: travelling}
  t97-1: {habits: punctual}
  t97-2: {habits: punctual}
  t97-3: {habits: travelling}
  t97-4: {habits: ordinary}
  t97-5: {habits: ordinary}
  t97-6: {habits: slow_to_answer}
  t97-7: {habits: ordinary}
  t97-8: {habits: ordinary}
  t97-9: {habits: slow_to_answer}
  t98-0: {habits: ordinary}
  t98-1: {habits: slow_to_answer}
  t98-2: {habits: often_late}
  t98-3: {habits: slow_to_answer}
  t98-4: {habits: ordinary}
  t98-5: {habits: often_late}
  t98-6: {habits: punctual}
  t98-7: {habits: punctual}
  t98-8: {habits: slow_to_answer}
  t98-9: {habits: punctual}
  t99-0: {habits: punctual}
  t99-1: {habits: often_late}
  t99-2: {habits: punctual}
  t99-3: {habits: ordinary}
  t99-4: {habits: often_late}
  t99-5: {habits: slow_to_answer}
  t99-6: {habits: slow_to_answer}
  t99-7: {habits: often_late}
  t99-8: {habits: punctual}
  t99-9: {habits: punctual}
meetings:
  - {id: t00-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t00-0, attendees: [t00-0, t00-1, t00-2, t00-3, t00-4, t00-5, t00-6, t00-7, t00-8, t00-9]}
  - {id: t00-design, start: 2026-03-05 11:00, minutes: 60, essential: t00-1, attendees: [t00-1, t00-2, t00-3, t00-4]}
  - {id: t00-review, start: 2026-03-05 14:00, minutes: 30, essential: t00-5, attendees: [t00-5, t00-6, t00-7, t00-8, t00-9]}
  - {id: t01-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t01-0, attendees: [t01-0, t01-1, t01-2, t01-3, t01-4, t01-5, t01-6, t01-7, t01-8, t01-9]}
  - {id: t01-design, start: 2026-03-05 11:30, minutes: 60, essential: t01-1, attendees: [t01-1, t01-2, t01-3, t01-4]}
  - {id: t01-review, start: 2026-03-05 15:30, minutes: 30, essential: t01-5, attendees: [t01-5, t01-6, t01-7, t01-8, t01-9]}
  - {id: t02-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t02-0, attendees: [t02-0, t02-1, t02-2, t02-3, t02-4, t02-5, t02-6, t02-7, t02-8, t02-9]}
  - {id: t02-design, start: 2026-03-05 13:00, minutes: 60, essential: t02-1, attendees: [t02-1, t02-2, t02-3, t02-4]}
  - {id: t02-review, start: 2026-03-05 14:00, minutes: 30, essential: t02-5, attendees: [t02-5, t02-6, t02-7, t02-8, t02-9]}
  - {id: t03-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t03-0, attendees: [t03-0, t03-1, t03-2, t03-3, t03-4, t03-5, t03-6, t03-7, t03-8, t03-9]}
  - {id: t03-design, start: 2026-03-05 13:30, minutes: 60, essential: t03-1, attendees: [t03-1, t03-2, t03-3, t03-4]}
  - {id: t03-review, start: 2026-03-05 14:00, minutes: 30, essential: t03-5, attendees: [t03-5, t03-6, t03-7, t03-8, t03-9]}
  - {id: t04-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t04-0, attendees: [t04-0, t04-1, t04-2, t04-3, t04-4, t04-5, t04-6, t04-7, t04-8, t04-9]}
  - {id: t04-design, start: 2026-03-05 11:00, minutes: 60, essential: t04-1, attendees: [t04-1, t04-2, t04-3, t04-4]}
  - {id: t04-review, start: 2026-03-05 15:00, minutes: 30, essential: t04-5, attendees: [t04-5, t04-6, t04-7, t04-8, t04-9]}
  - {id: t05-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t05-0, attendees: [t05-0, t05-1, t05-2, t05-3, t05-4, t05-5, t05-6, t05-7, t05-8, t05-9]}
  - {id: t05-design, start: 2026-03-05 11:00, minutes: 60, essential: t05-1, attendees: [t05-1, t05-2, t05-3, t05-4]}
  - {id: t05-review, start: 2026-03-05 14:30, minutes: 30, essential: t05-5, attendees: [t05-5, t05-6, t05-7, t05-8, t05-9]}
  - {id: t06-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t06-0, attendees: [t06-0, t06-1, t06-2, t06-3, t06-4, t06-5, t06-6, t06-7, t06-8, t06-9]}
  - {id: t06-design, start: 2026-03-05 13:00, minutes: 60, essential: t06-1, attendees: [t06-1, t06-2, t06-3, t06-4]}
  - {id: t06-review, start: 2026-03-05 15:00, minutes: 30, essential: t06-5, attendees: [t06-5, t06-6, t06-7, t06-8, t06-9]}
  - {id: t07-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t07-0, attendees: [t07-0, t07-1, t07-2, t07-3, t07-4, t07-5, t07-6, t07-7, t07-8, t07-9]}
  - {id: t07-design, start: 2026-03-05 13:30, minutes: 60, essential: t07-1, attendees: [t07-1, t07-2, t07-3, t07-4]}
  - {id: t07-review, start: 2026-03-05 14:00, minutes: 30, essential: t07-5, attendees: [t07-5, t07-6, t07-7, t07-8, t07-9]}
  - {id: t08-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t08-0, attendees: [t08-0, t08-1, t08-2, t08-3, t08-4, t08-5, t08-6, t08-7, t08-8, t08-9]}
  - {id: t08-design, start: 2026-03-05 11:30, minutes: 60, essential: t08-1, attendees: [t08-1, t08-2, t08-3, t08-4]}
  - {id: t08-review, start: 2026-03-05 14:30, minutes: 30, essential: t08-5, attendees: [t08-5, t08-6, t08-7, t08-8, t08-9]}
  - {id: t09-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t09-0, attendees: [t09-0, t09-1, t09-2, t09-3, t09-4, t09-5, t09-6, t09-7, t09-8, t09-9]}
  - {id: t09-design, start: 2026-03-05 13:00, minutes: 60, essential: t09-1, attendees: [t09-1, t09-2, t09-3, t09-4]}
  - {id: t09-review, start: 2026-03-05 15:30, minutes: 30, essential: t09-5, attendees: [t09-5, t09-6, t09-7, t09-8, t09-9]}
  - {id: t10-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t10-0, attendees: [t10-0, t10-1, t10-2, t10-3, t10-4, t10-5, t10-6, t10-7, t10-8, t10-9]}
  - {id: t10-design, start: 2026-03-05 11:30, minutes: 60, essential: t10-1, attendees: [t10-1, t10-2, t10-3, t10-4]}
  - {id: t10-review, start: 2026-03-05 14:00, minutes: 30, essential: t10-5, attendees: [t10-5, t10-6, t10-7, t10-8, t10-9]}
  - {id: t11-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t11-0, attendees: [t11-0, t11-1, t11-2, t11-3, t11-4, t11-5, t11-6, t11-7, t11-8, t11-9]}
  - {id: t11-design, start: 2026-03-05 11:00, minutes: 60, essential: t11-1, attendees: [t11-1, t11-2, t11-3, t11-4]}
  - {id: t11-review, start: 2026-03-05 15:30, minutes: 30, essential: t11-5, attendees: [t11-5, t11-6, t11-7, t11-8, t11-9]}
  - {id: t12-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t12-0, attendees: [t12-0, t12-1, t12-2, t12-3, t12-4, t12-5, t12-6, t12-7, t12-8, t12-9]}
  - {id: t12-design, start: 2026-03-05 13:30, minutes: 60, essential: t12-1, attendees: [t12-1, t12-2, t12-3, t12-4]}
  - {id: t12-review, start: 2026-03-05 15:00, minutes: 30, essential: t12-5, attendees: [t12-5, t12-6, t12-7, t12-8, t12-9]}
  - {id: t13-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t13-0, attendees: [t13-0, t13-1, t13-2, t13-3, t13-4, t13-5, t13-6, t13-7, t13-8, t13-9]}
  - {id: t13-design, start: 2026-03-05 13:00, minutes: 60, essential: t13-1, attendees: [t13-1, t13-2, t13-3, t13-4]}
  - {id: t13-review, start: 2026-03-05 15:00, minutes: 30, essential: t13-5, attendees: [t13-5, t13-6, t13-7, t13-8, t13-9]}
  - {id: t14-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t14-0, attendees: [t14-0, t14-1, t14-2, t14-3, t14-4, t14-5, t14-6, t14-7, t14-8, t14-9]}
  - {id: t14-design, start: 2026-03-05 11:00, minutes: 60, essential: t14-1, attendees: [t14-1, t14-2, t14-3, t14-4]}
  - {id: t14-review, start: 2026-03-05 14:00, minutes: 30, essential: t14-5, attendees: [t14-5, t14-6, t14-7, t14-8, t14-9]}
  - {id: t15-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t15-0, attendees: [t15-0, t15-1, t15-2, t15-3, t15-4, t15-5, t15-6, t15-7, t15-8, t15-9]}
  - {id: t15-design, start: 2026-03-05 13:30, minutes: 60, essential: t15-1, attendees: [t15-1, t15-2, t15-3, t15-4]}
  - {id: t15-review, start: 2026-03-05 15:00, minutes: 30, essential: t15-5, attendees: [t15-5, t15-6, t15-7, t15-8, t15-9]}
  - {id: t16-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t16-0, attendees: [t16-0, t16-1, t16-2, t16-3, t16-4, t16-5, t16-6, t16-7, t16-8, t16-9]}
  - {id: t16-design, start: 2026-03-05 13:30, minutes: 60, essential: t16-1, attendees: [t16-1, t16-2, t16-3, t16-4]}
  - {id: t16-review, start: 2026-03-05 14:00, minutes: 30, essential: t16-5, attendees: [t16-5, t16-6, t16-7, t16-8, t16-9]}
  - {id: t17-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t17-0, attendees: [t17-0, t17-1, t17-2, t17-3, t17-4, t17-5, t17-6, t17-7, t17-8, t17-9]}
  - {id: t17-design, start: 2026-03-05 11:00, minutes: 60, essential: t17-1, attendees: [t17-1, t17-2, t17-3, t17-4]}
  - {id: t17-review, start: 2026-03-05 14:30, minutes: 30, essential: t17-5, attendees: [t17-5, t17-6, t17-7, t17-8, t17-9]}
  - {id: t18-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t18-0, attendees: [t18-0, t18-1, t18-2, t18-3, t18-4, t18-5, t18-6, t18-7, t18-8, t18-9]}
  - {id: t18-design, start: 2026-03-05 11:30, minutes: 60, essential: t18-1, attendees: [t18-1, t18-2, t18-3, t18-4]}
  - {id: t18-review, start: 2026-03-05 15:30, minutes: 30, essential: t18-5, attendees: [t18-5, t18-6, t18-7, t18-8, t18-9]}
  - {id: t19-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t19-0, attendees: [t19-0, t19-1, t19-2, t19-3, t19-4, t19-5, t19-6, t19-7, t19-8, t19-9]}
  - {id: t19-design, start: 2026-03-05 13:30, minutes: 60, essential: t19-1, attendees: [t19-1, t19-2, t19-3, t19-4]}
  - {id: t19-review, start: 2026-03-05 14:00, minutes: 30, essential: t19-5, attendees: [t19-5, t19-6, t19-7, t19-8, t19-9]}
  - {id: t20-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t20-0, attendees: [t20-0, t20-1, t20-2, t20-3, t20-4, t20-5, t20-6, t20-7, t20-8, t20-9]}
  - {id: t20-design, start: 2026-03-05 11:00, minutes: 60, essential: t20-1, attendees: [t20-1, t20-2, t20-3, t20-4]}
  - {id: t20-review, start: 2026-03-05 14:00, minutes: 30, essential: t20-5, attendees: [t20-5, t20-6, t20-7, t20-8, t20-9]}
  - {id: t21-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t21-0, attendees: [t21-0, t21-1, t21-2, t21-3, t21-4, t21-5, t21-6, t21-7, t21-8, t21-9]}
  - {id: t21-design, start: 2026-03-05 13:30, minutes: 60, essential: t21-1, attendees: [t21-1, t21-2, t21-3, t21-4]}
  - {id: t21-review, start: 2026-03-05 14:00, minutes: 30, essential: t21-5, attendees: [t21-5, t21-6, t21-7, t21-8, t21-9]}
  - {id: t22-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t22-0, attendees: [t22-0, t22-1, t22-2, t22-3, t22-4, t22-5, t22-6, t22-7, t22-8, t22-9]}
  - {id: t22-design, start: 2026-03-05 11:00, minutes: 60, essential: t22-1, attendees: [t22-1, t22-2, t22-3, t22-4]}
  - {id: t22-review, start: 2026-03-05 14:30, minutes: 30, essential: t22-5, attendees: [t22-5, t22-6, t22-7, t22-8, t22-9]}
  - {id: t23-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t23-0, attendees: [t23-0, t23-1, t23-2, t23-3, t23-4, t23-5, t23-6, t23-7, t23-8, t23-9]}
  - {id: t23-design, start: 2026-03-05 13:00, minutes: 60, essential: t23-1, attendees: [t23-1, t23-2, t23-3, t23-4]}
  - {id: t23-review, start: 2026-03-05 15:30, minutes: 30, essential: t23-5, attendees: [t23-5, t23-6, t23-7, t23-8, t23-9]}
  - {id: t24-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t24-0, attendees: [t24-0, t24-1, t24-2, t24-3, t24-4, t24-5, t24-6, t24-7, t24-8, t24-9]}
  - {id: t24-design, start: 2026-03-05 13:30, minutes: 60, essential: t24-1, attendees: [t24-1, t24-2, t24-3, t24-4]}
  - {id: t24-review, start: 2026-03-05 15:00, minutes: 30, essential: t24-5, attendees: [t24-5, t24-6, t24-7, t24-8, t24-9]}
  - {id: t25-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t25-0, attendees: [t25-0, t25-1, t25-2, t25-3, t25-4, t25-5, t25-6, t25-7, t25-8, t25-9]}
  - {id: t25-design, start: 2026-03-05 13:00, minutes: 60, essential: t25-1, attendees: [t25-1, t25-2, t25-3, t25-4]}
  - {id: t25-review, start: 2026-03-05 14:30, minutes: 30, essential: t25-5, attendees: [t25-5, t25-6, t25-7, t25-8, t25-9]}
  - {id: t26-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t26-0, attendees: [t26-0, t26-1, t26-2, t26-3, t26-4, t26-5, t26-6, t26-7, t26-8, t26-9]}
  - {id: t26-design, start: 2026-03-05 11:30, minutes: 60, essential: t26-1, attendees: [t26-1, t26-2, t26-3, t26-4]}
  - {id: t26-review, start: 2026-03-05 14:30, minutes: 30, essential: t26-5, attendees: [t26-5, t26-6, t26-7, t26-8, t26-9]}
  - {id: t27-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t27-0, attendees: [t27-0, t27-1, t27-2, t27-3, t27-4, t27-5, t27-6, t27-7, t27-8, t27-9]}
  - {id: t27-design, start: 2026-03-05 11:00, minutes: 60, essential: t27-1, attendees: [t27-1, t27-2, t27-3, t27-4]}
  - {id: t27-review, start: 2026-03-05 14:30, minutes: 30, essential: t27-5, attendees: [t27-5, t27-6, t27-7, t27-8, t27-9]}
  - {id: t28-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t28-0, attendees: [t28-0, t28-1, t28-2, t28-3, t28-4, t28-5, t28-6, t28-7, t28-8, t28-9]}
  - {id: t28-design, start: 2026-03-05 13:30, minutes: 60, essential: t28-1, attendees: [t28-1, t28-2, t28-3, t28-4]}
  - {id: t28-review, start: 2026-03-05 15:30, minutes: 30, essential: t28-5, attendees: [t28-5, t28-6, t28-7, t28-8, t28-9]}
  - {id: t29-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t29-0, attendees: [t29-0, t29-1, t29-2, t29-3, t29-4, t29-5, t29-6, t29-7, t29-8, t29-9]}
  - {id: t29-design, start: 2026-03-05 13:30, minutes: 60, essential: t29-1, attendees: [t29-1, t29-2, t29-3, t29-4]}
  - {id: t29-review, start: 2026-03-05 14:30, minutes: 30, essential: t29-5, attendees: [t29-5, t29-6, t29-7, t29-8, t29-9]}
  - {id: t30-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t30-0, attendees: [t30-0, t30-1, t30-2, t30-3, t30-4, t30-5, t30-6, t30-7, t30-8, t30-9]}
  - {id: t30-design, start: 2026-03-05 11:00, minutes: 60, essential: t30-1, attendees: [t30-1, t30-2, t30-3, t30-4]}
  - {id: t30-review, start: 2026-03-05 15:30, minutes: 30, essential: t30-5, attendees: [t30-5, t30-6, t30-7, t30-8, t30-9]}
  - {id: t31-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t31-0, attendees: [t31-0, t31-1, t31-2, t31-3, t31-4, t31-5, t31-6, t31-7, t31-8, t31-9]}
  - {id: t31-design, start: 2026-03-05 11:00, minutes: 60, essential: t31-1, attendees: [t31-1, t31-2, t31-3, t31-4]}
  - {id: t31-review, start: 2026-03-05 15:30, minutes: 30, essential: t31-5, attendees: [t31-5, t31-6, t31-7, t31-8, t31-9]}
  - {id: t32-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t32-0, attendees: [t32-0, t32-1, t32-2, t32-3, t32-4, t32-5, t32-6, t32-7, t32-8, t32-9]}
  - {id: t32-design, start: 2026-03-05 11:00, minutes: 60, essential: t32-1, attendees: [t32-1, t32-2, t32-3, t32-4]}
  - {id: t32-review, start: 2026-03-05 15:00, minutes: 30, essential: t32-5, attendees: [t32-5, t32-6, t32-7, t32-8, t32-9]}
  - {id: t33-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t33-0, attendees: [t33-0, t33-1, t33-2, t33-3, t33-4, t33-5, t33-6, t33-7, t33-8, t33-9]}
  - {id: t33-design, start: 2026-03-05 11:30, minutes: 60, essential: t33-1, attendees: [t33-1, t33-2, t33-3, t33-4]}
  - {id: t33-review, start: 2026-03-05 14:00, minutes: 30, essential: t33-5, attendees: [t33-5, t33-6, t33-7, t33-8, t33-9]}
  - {id: t34-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t34-0, attendees: [t34-0, t34-1, t34-2, t34-3, t34-4, t34-5, t34-6, t34-7, t34-8, t34-9]}
  - {id: t34-design, start: 2026-03-05 11:30, minutes: 60, essential: t34-1, attendees: [t34-1, t34-2, t34-3, t34-4]}
  - {id: t34-review, start: 2026-03-05 14:00, minutes: 30, essential: t34-5, attendees: [t34-5, t34-6, t34-7, t34-8, t34-9]}
  - {id: t35-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t35-0, attendees: [t35-0, t35-1, t35-2, t35-3, t35-4, t35-5, t35-6, t35-7, t35-8, t35-9]}
  - {id: t35-design, start: 2026-03-05 13:00, minutes: 60, essential: t35-1, attendees: [t35-1, t35-2, t35-3, t35-4]}
  - {id: t35-review, start: 2026-03-05 14:30, minutes: 30, essential: t35-5, attendees: [t35-5, t35-6, t35-7, t35-8, t35-9]}
  - {id: t36-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t36-0, attendees: [t36-0, t36-1, t36-2, t36-3, t36-4, t36-5, t36-6, t36-7, t36-8, t36-9]}
  - {id: t36-design, start: 2026-03-05 11:00, minutes: 60, essential: t36-1, attendees: [t36-1, t36-2, t36-3, t36-4]}
  - {id: t36-review, start: 2026-03-05 14:30, minutes: 30, essential: t36-5, attendees: [t36-5, t36-6, t36-7, t36-8, t36-9]}
  - {id: t37-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t37-0, attendees: [t37-0, t37-1, t37-2, t37-3, t37-4, t37-5, t37-6, t37-7, t37-8, t37-9]}
  - {id: t37-design, start: 2026-03-05 11:30, minutes: 60, essential: t37-1, attendees: [t37-1, t37-2, t37-3, t37-4]}
  - {id: t37-review, start: 2026-03-05 14:00, minutes: 30, essential: t37-5, attendees: [t37-5, t37-6, t37-7, t37-8, t37-9]}
  - {id: t38-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t38-0, attendees: [t38-0, t38-1, t38-2, t38-3, t38-4, t38-5, t38-6, t38-7, t38-8, t38-9]}
  - {id: t38-design, start: 2026-03-05 11:00, minutes: 60, essential: t38-1, attendees: [t38-1, t38-2, t38-3, t38-4]}
  - {id: t38-review, start: 2026-03-05 14:30, minutes: 30, essential: t38-5, attendees: [t38-5, t38-6, t38-7, t38-8, t38-9]}
  - {id: t39-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t39-0, attendees: [t39-0, t39-1, t39-2, t39-3, t39-4, t39-5, t39-6, t39-7, t39-8, t39-9]}
  - {id: t39-design, start: 2026-03-05 13:00, minutes: 60, essential: t39-1, attendees: [t39-1, t39-2, t39-3, t39-4]}
  - {id: t39-review, start: 2026-03-05 14:30, minutes: 30, essential: t39-5, attendees: [t39-5, t39-6, t39-7, t39-8, t39-9]}
  - {id: t40-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t40-0, attendees: [t40-0, t40-1, t40-2, t40-3, t40-4, t40-5, t40-6, t40-7, t40-8, t40-9]}
  - {id: t40-design, start: 2026-03-05 11:30, minutes: 60, essential: t40-1, attendees: [t40-1, t40-2, t40-3, t40-4]}
  - {id: t40-review, start: 2026-03-05 15:00, minutes: 30, essential: t40-5, attendees: [t40-5, t40-6, t40-7, t40-8, t40-9]}
  - {id: t41-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t41-0, attendees: [t41-0, t41-1, t41-2, t41-3, t41-4, t41-5, t41-6, t41-7, t41-8, t41-9]}
  - {id: t41-design, start: 2026-03-05 13:00, minutes: 60, essential: t41-1, attendees: [t41-1, t41-2, t41-3, t41-4]}
  - {id: t41-review, start: 2026-03-05 15:30, minutes: 30, essential: t41-5, attendees: [t41-5, t41-6, t41-7, t41-8, t41-9]}
  - {id: t42-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t42-0, attendees: [t42-0, t42-1, t42-2, t42-3, t42-4, t42-5, t42-6, t42-7, t42-8, t42-9]}
  - {id: t42-design, start: 2026-03-05 13:30, minutes: 60, essential: t42-1, attendees: [t42-1, t42-2, t42-3, t42-4]}
  - {id: t42-review, start: 2026-03-05 14:30, minutes: 30, essential: t42-5, attendees: [t42-5, t42-6, t42-7, t42-8, t42-9]}
  - {id: t43-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t43-0, attendees: [t43-0, t43-1, t43-2, t43-3, t43-4, t43-5, t43-6, t43-7, t43-8, t43-9]}
  - {id: t43-design, start: 2026-03-05 13:30, minutes: 60, essential: t43-1, attendees: [t43-1, t43-2, t43-3, t43-4]}
  - {id: t43-review, start: 2026-03-05 15:30, minutes: 30, essential: t43-5, attendees: [t43-5, t43-6, t43-7, t43-8, t43-9]}
  - {id: t44-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t44-0, attendees: [t44-0, t44-1, t44-2, t44-3, t44-4, t44-5, t44-6, t44-7, t44-8, t44-9]}
  - {id: t44-design, start: 2026-03-05 11:30, minutes: 60, essential: t44-1, attendees: [t44-1, t44-2, t44-3, t44-4]}
  - {id: t44-review, start: 2026-03-05 14:00, minutes: 30, essential: t44-5, attendees: [t44-5, t44-6, t44-7, t44-8, t44-9]}
  - {id: t45-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t45-0, attendees: [t45-0, t45-1, t45-2, t45-3, t45-4, t45-5, t45-6, t45-7, t45-8, t45-9]}
  - {id: t45-design, start: 2026-03-05 13:00, minutes: 60, essential: t45-1, attendees: [t45-1, t45-2, t45-3, t45-4]}
  - {id: t45-review, start: 2026-03-05 14:30, minutes: 30, essential: t45-5, attendees: [t45-5, t45-6, t45-7, t45-8, t45-9]}
  - {id: t46-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t46-0, attendees: [t46-0, t46-1, t46-2, t46-3, t46-4, t46-5, t46-6, t46-7, t46-8, t46-9]}
  - {id: t46-design, start: 2026-03-05 11:00, minutes: 60, essential: t46-1, attendees: [t46-1, t46-2, t46-3, t46-4]}
  - {id: t46-review, start: 2026-03-05 14:00, minutes: 30, essential: t46-5, attendees: [t46-5, t46-6, t46-7, t46-8, t46-9]}
  - {id: t47-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t47-0, attendees: [t47-0, t47-1, t47-2, t47-3, t47-4, t47-5, t47-6, t47-7, t47-8, t47-9]}
  - {id: t47-design, start: 2026-03-05 13:30, minutes: 60, essential: t47-1, attendees: [t47-1, t47-2, t47-3, t47-4]}
  - {id: t47-review, start: 2026-03-05 14:00, minutes: 30, essential: t47-5, attendees: [t47-5, t47-6, t47-7, t47-8, t47-9]}
  - {id: t48-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t48-0, attendees: [t48-0, t48-1, t48-2, t48-3, t48-4, t48-5, t48-6, t48-7, t48-8, t48-9]}
  - {id: t48-design, start: 2026-03-05 13:00, minutes: 60, essential: t48-1, attendees: [t48-1, t48-2, t48-3, t48-4]}
  - {id: t48-review, start: 2026-03-05 15:00, minutes: 30, essential: t48-5, attendees: [t48-5, t48-6, t48-7, t48-8, t48-9]}
  - {id: t49-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t49-0, attendees: [t49-0, t49-1, t49-2, t49-3, t49-4, t49-5, t49-6, t49-7, t49-8, t49-9]}
  - {id: t49-design, start: 2026-03-05 11:00, minutes: 60, essential: t49-1, attendees: [t49-1, t49-2, t49-3, t49-4]}
  - {id: t49-review, start: 2026-03-05 15:00, minutes: 30, essential: t49-5, attendees: [t49-5, t49-6, t49-7, t49-8, t49-9]}
  - {id: t50-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t50-0, attendees: [t50-0, t50-1, t50-2, t50-3, t50-4, t50-5, t50-6, t50-7, t50-8, t50-9]}
  - {id: t50-design, start: 2026-03-05 13:00, minutes: 60, essential: t50-1, attendees: [t50-1, t50-2, t50-3, t50-4]}
  - {id: t50-review, start: 2026-03-05 15:00, minutes: 30, essential: t50-5, attendees: [t50-5, t50-6, t50-7, t50-8, t50-9]}
  - {id: t51-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t51-0, attendees: [t51-0, t51-1, t51-2, t51-3, t51-4, t51-5, t51-6, t51-7, t51-8, t51-9]}
  - {id: t51-design, start: 2026-03-05 13:00, minutes: 60, essential: t51-1, attendees: [t51-1, t51-2, t51-3, t51-4]}
  - {id: t51-review, start: 2026-03-05 15:30, minutes: 30, essential: t51-5, attendees: [t51-5, t51-6, t51-7, t51-8, t51-9]}
  - {id: t52-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t52-0, attendees: [t52-0, t52-1, t52-2, t52-3, t52-4, t52-5, t52-6, t52-7, t52-8, t52-9]}
  - {id: t52-design, start: 2026-03-05 11:30, minutes: 60, essential: t52-1, attendees: [t52-1, t52-2, t52-3, t52-4]}
  - {id: t52-review, start: 2026-03-05 14:00, minutes: 30, essential: t52-5, attendees: [t52-5, t52-6, t52-7, t52-8, t52-9]}
  - {id: t53-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t53-0, attendees: [t53-0, t53-1, t53-2, t53-3, t53-4, t53-5, t53-6, t53-7, t53-8, t53-9]}
  - {id: t53-design, start: 2026-03-05 13:00, minutes: 60, essential: t53-1, attendees: [t53-1, t53-2, t53-3, t53-4]}
  - {id: t53-review, start: 2026-03-05 14:30, minutes: 30, essential: t53-5, attendees: [t53-5, t53-6, t53-7, t53-8, t53-9]}
  - {id: t54-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t54-0, attendees: [t54-0, t54-1, t54-2, t54-3, t54-4, t54-5, t54-6, t54-7, t54-8, t54-9]}
  - {id: t54-design, start: 2026-03-05 13:00, minutes: 60, essential: t54-1, attendees: [t54-1, t54-2, t54-3, t54-4]}
  - {id: t54-review, start: 2026-03-05 15:00, minutes: 30, essential: t54-5, attendees: [t54-5, t54-6, t54-7, t54-8, t54-9]}
  - {id: t55-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t55-0, attendees: [t55-0, t55-1, t55-2, t55-3, t55-4, t55-5, t55-6, t55-7, t55-8, t55-9]}
  - {id: t55-design, start: 2026-03-05 13:30, minutes: 60, essential: t55-1, attendees: [t55-1, t55-2, t55-3, t55-4]}
  - {id: t55-review, start: 2026-03-05 14:30, minutes: 30, essential: t55-5, attendees: [t55-5, t55-6, t55-7, t55-8, t55-9]}
  - {id: t56-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t56-0, attendees: [t56-0, t56-1, t56-2, t56-3, t56-4, t56-5, t56-6, t56-7, t56-8, t56-9]}
  - {id: t56-design, start: 2026-03-05 11:30, minutes: 60, essential: t56-1, attendees: [t56-1, t56-2, t56-3, t56-4]}
  - {id: t56-review, start: 2026-03-05 15:30, minutes: 30, essential: t56-5, attendees: [t56-5, t56-6, t56-7, t56-8, t56-9]}
  - {id: t57-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t57-0, attendees: [t57-0, t57-1, t57-2, t57-3, t57-4, t57-5, t57-6, t57-7, t57-8, t57-9]}
  - {id: t57-design, start: 2026-03-05 13:00, minutes: 60, essential: t57-1, attendees: [t57-1, t57-2, t57-3, t57-4]}
  - {id: t57-review, start: 2026-03-05 14:00, minutes: 30, essential: t57-5, attendees: [t57-5, t57-6, t57-7, t57-8, t57-9]}
  - {id: t58-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t58-0, attendees: [t58-0, t58-1, t58-2, t58-3, t58-4, t58-5, t58-6, t58-7, t58-8, t58-9]}
  - {id: t58-design, start: 2026-03-05 11:30, minutes: 60, essential: t58-1, attendees: [t58-1, t58-2, t58-3, t58-4]}
  - {id: t58-review, start: 2026-03-05 14:30, minutes: 30, essential: t58-5, attendees: [t58-5, t58-6, t58-7, t58-8, t58-9]}
  - {id: t59-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t59-0, attendees: [t59-0, t59-1, t59-2, t59-3, t59-4, t59-5, t59-6, t59-7, t59-8, t59-9]}
  - {id: t59-design, start: 2026-03-05 11:00, minutes: 60, essential: t59-1, attendees: [t59-1, t59-2, t59-3, t59-4]}
  - {id: t59-review, start: 2026-03-05 14:30, minutes: 30, essential: t59-5, attendees: [t59-5, t59-6, t59-7, t59-8, t59-9]}
  - {id: t60-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t60-0, attendees: [t60-0, t60-1, t60-2, t60-3, t60-4, t60-5, t60-6, t60-7, t60-8, t60-9]}
  - {id: t60-design, start: 2026-03-05 11:00, minutes: 60, essential: t60-1, attendees: [t60-1, t60-2, t60-3, t60-4]}
  - {id: t60-review, start: 2026-03-05 15:30, minutes: 30, essential: t60-5, attendees: [t60-5, t60-6, t60-7, t60-8, t60-9]}
  - {id: t61-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t61-0, attendees: [t61-0, t61-1, t61-2, t61-3, t61-4, t61-5, t61-6, t61-7, t61-8, t61-9]}
  - {id: t61-design, start: 2026-03-05 13:00, minutes: 60, essential: t61-1, attendees: [t61-1, t61-2, t61-3, t61-4]}
  - {id: t61-review, start: 2026-03-05 15:00, minutes: 30, essential: t61-5, attendees: [t61-5, t61-6, t61-7, t61-8, t61-9]}
  - {id: t62-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t62-0, attendees: [t62-0, t62-1, t62-2, t62-3, t62-4, t62-5, t62-6, t62-7, t62-8, t62-9]}
  - {id: t62-design, start: 2026-03-05 11:00, minutes: 60, essential: t62-1, attendees: [t62-1, t62-2, t62-3, t62-4]}
  - {id: t62-review, start: 2026-03-05 15:30, minutes: 30, essential: t62-5, attendees: [t62-5, t62-6, t62-7, t62-8, t62-9]}
  - {id: t63-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t63-0, attendees: [t63-0, t63-1, t63-2, t63-3, t63-4, t63-5, t63-6, t63-7, t63-8, t63-9]}
  - {id: t63-design, start: 2026-03-05 13:00, minutes: 60, essential: t63-1, attendees: [t63-1, t63-2, t63-3, t63-4]}
  - {id: t63-review, start: 2026-03-05 15:30, minutes: 30, essential: t63-5, attendees: [t63-5, t63-6, t63-7, t63-8, t63-9]}
  - {id: t64-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t64-0, attendees: [t64-0, t64-1, t64-2, t64-3, t64-4, t64-5, t64-6, t64-7, t64-8, t64-9]}
  - {id: t64-design, start: 2026-03-05 13:30, minutes: 60, essential: t64-1, attendees: [t64-1, t64-2, t64-3, t64-4]}
  - {id: t64-review, start: 2026-03-05 14:30, minutes: 30, essential: t64-5, attendees: [t64-5, t64-6, t64-7, t64-8, t64-9]}
  - {id: t65-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t65-0, attendees: [t65-0, t65-1, t65-2, t65-3, t65-4, t65-5, t65-6, t65-7, t65-8, t65-9]}
  - {id: t65-design, start: 2026-03-05 13:30, minutes: 60, essential: t65-1, attendees: [t65-1, t65-2, t65-3, t65-4]}
  - {id: t65-review, start: 2026-03-05 14:30, minutes: 30, essential: t65-5, attendees: [t65-5, t65-6, t65-7, t65-8, t65-9]}
  - {id: t66-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t66-0, attendees: [t66-0, t66-1, t66-2, t66-3, t66-4, t66-5, t66-6, t66-7, t66-8, t66-9]}
  - {id: t66-design, start: 2026-03-05 13:30, minutes: 60, essential: t66-1, attendees: [t66-1, t66-2, t66-3, t66-4]}
  - {id: t66-review, start: 2026-03-05 14:00, minutes: 30, essential: t66-5, attendees: [t66-5, t66-6, t66-7, t66-8, t66-9]}
  - {id: t67-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t67-0, attendees: [t67-0, t67-1, t67-2, t67-3, t67-4, t67-5, t67-6, t67-7, t67-8, t67-9]}
  - {id: t67-design, start: 2026-03-05 11:30, minutes: 60, essential: t67-1, attendees: [t67-1, t67-2, t67-3, t67-4]}
  - {id: t67-review, start: 2026-03-05 15:30, minutes: 30, essential: t67-5, attendees: [t67-5, t67-6, t67-7, t67-8, t67-9]}
  - {id: t68-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t68-0, attendees: [t68-0, t68-1, t68-2, t68-3, t68-4, t68-5, t68-6, t68-7, t68-8, t68-9]}
  - {id: t68-design, start: 2026-03-05 11:30, minutes: 60, essential: t68-1, attendees: [t68-1, t68-2, t68-3, t68-4]}
  - {id: t68-review, start: 2026-03-05 14:30, minutes: 30, essential: t68-5, attendees: [t68-5, t68-6, t68-7, t68-8, t68-9]}
  - {id: t69-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t69-0, attendees: [t69-0, t69-1, t69-2, t69-3, t69-4, t69-5, t69-6, t69-7, t69-8, t69-9]}
  - {id: t69-design, start: 2026-03-05 11:30, minutes: 60, essential: t69-1, attendees: [t69-1, t69-2, t69-3, t69-4]}
  - {id: t69-review, start: 2026-03-05 15:00, minutes: 30, essential: t69-5, attendees: [t69-5, t69-6, t69-7, t69-8, t69-9]}
  - {id: t70-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t70-0, attendees: [t70-0, t70-1, t70-2, t70-3, t70-4, t70-5, t70-6, t70-7, t70-8, t70-9]}
  - {id: t70-design, start: 2026-03-05 11:30, minutes: 60, essential: t70-1, attendees: [t70-1, t70-2, t70-3, t70-4]}
  - {id: t70-review, start: 2026-03-05 15:30, minutes: 30, essential: t70-5, attendees: [t70-5, t70-6, t70-7, t70-8, t70-9]}
  - {id: t71-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t71-0, attendees: [t71-0, t71-1, t71-2, t71-3, t71-4, t71-5, t71-6, t71-7, t71-8, t71-9]}
  - {id: t71-design, start: 2026-03-05 13:30, minutes: 60, essential: t71-1, attendees: [t71-1, t71-2, t71-3, t71-4]}
  - {id: t71-review, start: 2026-03-05 14:00, minutes: 30, essential: t71-5, attendees: [t71-5, t71-6, t71-7, t71-8, t71-9]}
  - {id: t72-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t72-0, attendees: [t72-0, t72-1, t72-2, t72-3, t72-4, t72-5, t72-6, t72-7, t72-8, t72-9]}
  - {id: t72-design, start: 2026-03-05 13:30, minutes: 60, essential: t72-1, attendees: [t72-1, t72-2, t72-3, t72-4]}
  - {id: t72-review, start: 2026-03-05 14:00, minutes: 30, essential: t72-5, attendees: [t72-5, t72-6, t72-7, t72-8, t72-9]}
  - {id: t73-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t73-0, attendees: [t73-0, t73-1, t73-2, t73-3, t73-4, t73-5, t73-6, t73-7, t73-8, t73-9]}
  - {id: t73-design, start: 2026-03-05 13:00, minutes: 60, essential: t73-1, attendees: [t73-1, t73-2, t73-3, t73-4]}
  - {id: t73-review, start: 2026-03-05 14:30, minutes: 30, essential: t73-5, attendees: [t73-5, t73-6, t73-7, t73-8, t73-9]}
  - {id: t74-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t74-0, attendees: [t74-0, t74-1, t74-2, t74-3, t74-4, t74-5, t74-6, t74-7, t74-8, t74-9]}
  - {id: t74-design, start: 2026-03-05 11:00, minutes: 60, essential: t74-1, attendees: [t74-1, t74-2, t74-3, t74-4]}
  - {id: t74-review, start: 2026-03-05 15:30, minutes: 30, essential: t74-5, attendees: [t74-5, t74-6, t74-7, t74-8, t74-9]}
  - {id: t75-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t75-0, attendees: [t75-0, t75-1, t75-2, t75-3, t75-4, t75-5, t75-6, t75-7, t75-8, t75-9]}
  - {id: t75-design, start: 2026-03-05 11:00, minutes: 60, essential: t75-1, attendees: [t75-1, t75-2, t75-3, t75-4]}
  - {id: t75-review, start: 2026-03-05 15:30, minutes: 30, essential: t75-5, attendees: [t75-5, t75-6, t75-7, t75-8, t75-9]}
  - {id: t76-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t76-0, attendees: [t76-0, t76-1, t76-2, t76-3, t76-4, t76-5, t76-6, t76-7, t76-8, t76-9]}
  - {id: t76-design, start: 2026-03-05 11:30, minutes: 60, essential: t76-1, attendees: [t76-1, t76-2, t76-3, t76-4]}
  - {id: t76-review, start: 2026-03-05 15:00, minutes: 30, essential: t76-5, attendees: [t76-5, t76-6, t76-7, t76-8, t76-9]}
  - {id: t77-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t77-0, attendees: [t77-0, t77-1, t77-2, t77-3, t77-4, t77-5, t77-6, t77-7, t77-8, t77-9]}
  - {id: t77-design, start: 2026-03-05 13:00, minutes: 60, essential: t77-1, attendees: [t77-1, t77-2, t77-3, t77-4]}
  - {id: t77-review, start: 2026-03-05 14:30, minutes: 30, essential: t77-5, attendees: [t77-5, t77-6, t77-7, t77-8, t77-9]}
  - {id: t78-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t78-0, attendees: [t78-0, t78-1, t78-2, t78-3, t78-4, t78-5, t78-6, t78-7, t78-8, t78-9]}
  - {id: t78-design, start: 2026-03-05 11:00, minutes: 60, essential: t78-1, attendees: [t78-1, t78-2, t78-3, t78-4]}
  - {id: t78-review, start: 2026-03-05 14:00, minutes: 30, essential: t78-5, attendees: [t78-5, t78-6, t78-7, t78-8, t78-9]}
  - {id: t79-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t79-0, attendees: [t79-0, t79-1, t79-2, t79-3, t79-4, t79-5, t79-6, t79-7, t79-8, t79-9]}
  - {id: t79-design, start: 2026-03-05 11:00, minutes: 60, essential: t79-1, attendees: [t79-1, t79-2, t79-3, t79-4]}
  - {id: t79-review, start: 2026-03-05 15:30, minutes: 30, essential: t79-5, attendees: [t79-5, t79-6, t79-7, t79-8, t79-9]}
  - {id: t80-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t80-0, attendees: [t80-0, t80-1, t80-2, t80-3, t80-4, t80-5, t80-6, t80-7, t80-8, t80-9]}
  - {id: t80-design, start: 2026-03-05 11:00, minutes: 60, essential: t80-1, attendees: [t80-1, t80-2, t80-3, t80-4]}
  - {id: t80-review, start: 2026-03-05 14:30, minutes: 30, essential: t80-5, attendees: [t80-5, t80-6, t80-7, t80-8, t80-9]}
  - {id: t81-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t81-0, attendees: [t81-0, t81-1, t81-2, t81-3, t81-4, t81-5, t81-6, t81-7, t81-8, t81-9]}
  - {id: t81-design, start: 2026-03-05 13:00, minutes: 60, essential: t81-1, attendees: [t81-1, t81-2, t81-3, t81-4]}
  - {id: t81-review, start: 2026-03-05 14:00, minutes: 30, essential: t81-5, attendees: [t81-5, t81-6, t81-7, t81-8, t81-9]}
  - {id: t82-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t82-0, attendees: [t82-0, t82-1, t82-2, t82-3, t82-4, t82-5, t82-6, t82-7, t82-8, t82-9]}
  - {id: t82-design, start: 2026-03-05 11:00, minutes: 60, essential: t82-1, attendees: [t82-1, t82-2, t82-3, t82-4]}
  - {id: t82-review, start: 2026-03-05 14:30, minutes: 30, essential: t82-5, attendees: [t82-5, t82-6, t82-7, t82-8, t82-9]}
  - {id: t83-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t83-0, attendees: [t83-0, t83-1, t83-2, t83-3, t83-4, t83-5, t83-6, t83-7, t83-8, t83-9]}
  - {id: t83-design, start: 2026-03-05 13:30, minutes: 60, essential: t83-1, attendees: [t83-1, t83-2, t83-3, t83-4]}
  - {id: t83-review, start: 2026-03-05 15:30, minutes: 30, essential: t83-5, attendees: [t83-5, t83-6, t83-7, t83-8, t83-9]}
  - {id: t84-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t84-0, attendees: [t84-0, t84-1, t84-2, t84-3, t84-4, t84-5, t84-6, t84-7, t84-8, t84-9]}
  - {id: t84-design, start: 2026-03-05 11:00, minutes: 60, essential: t84-1, attendees: [t84-1, t84-2, t84-3, t84-4]}
  - {id: t84-review, start: 2026-03-05 15:30, minutes: 30, essential: t84-5, attendees: [t84-5, t84-6, t84-7, t84-8, t84-9]}
  - {id: t85-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t85-0, attendees: [t85-0, t85-1, t85-2, t85-3, t85-4, t85-5, t85-6, t85-7, t85-8, t85-9]}
  - {id: t85-design, start: 2026-03-05 11:30, minutes: 60, essential: t85-1, attendees: [t85-1, t85-2, t85-3, t85-4]}
  - {id: t85-review, start: 2026-03-05 14:00, minutes: 30, essential: t85-5, attendees: [t85-5, t85-6, t85-7, t85-8, t85-9]}
  - {id: t86-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t86-0, attendees: [t86-0, t86-1, t86-2, t86-3, t86-4, t86-5, t86-6, t86-7, t86-8, t86-9]}
  - {id: t86-design, start: 2026-03-05 13:00, minutes: 60, essential: t86-1, attendees: [t86-1, t86-2, t86-3, t86-4]}
  - {id: t86-review, start: 2026-03-05 15:00, minutes: 30, essential: t86-5, attendees: [t86-5, t86-6, t86-7, t86-8, t86-9]}
  - {id: t87-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t87-0, attendees: [t87-0, t87-1, t87-2, t87-3, t87-4, t87-5, t87-6, t87-7, t87-8, t87-9]}
  - {id: t87-design, start: 2026-03-05 13:30, minutes: 60, essential: t87-1, attendees: [t87-1, t87-2, t87-3, t87-4]}
  - {id: t87-review, start: 2026-03-05 14:30, minutes: 30, essential: t87-5, attendees: [t87-5, t87-6, t87-7, t87-8, t87-9]}
  - {id: t88-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t88-0, attendees: [t88-0, t88-1, t88-2, t88-3, t88-4, t88-5, t88-6, t88-7, t88-8, t88-9]}
  - {id: t88-design, start: 2026-03-05 13:30, minutes: 60, essential: t88-1, attendees: [t88-1, t88-2, t88-3, t88-4]}
  - {id: t88-review, start: 2026-03-05 15:00, minutes: 30, essential: t88-5, attendees: [t88-5, t88-6, t88-7, t88-8, t88-9]}
  - {id: t89-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t89-0, attendees: [t89-0, t89-1, t89-2, t89-3, t89-4, t89-5, t89-6, t89-7, t89-8, t89-9]}
  - {id: t89-design, start: 2026-03-05 13:30, minutes: 60, essential: t89-1, attendees: [t89-1, t89-2, t89-3, t89-4]}
  - {id: t89-review, start: 2026-03-05 14:30, minutes: 30, essential: t89-5, attendees: [t89-5, t89-6, t89-7, t89-8, t89-9]}
  - {id: t90-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t90-0, attendees: [t90-0, t90-1, t90-2, t90-3, t90-4, t90-5, t90-6, t90-7, t90-8, t90-9]}
  - {id: t90-design, start: 2026-03-05 13:00, minutes: 60, essential: t90-1, attendees: [t90-1, t90-2, t90-3, t90-4]}
  - {id: t90-review, start: 2026-03-05 15:30, minutes: 30, essential: t90-5, attendees: [t90-5, t90-6, t90-7, t90-8, t90-9]}
  - {id: t91-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t91-0, attendees: [t91-0, t91-1, t91-2, t91-3, t91-4, t91-5, t91-6, t91-7, t91-8, t91-9]}
  - {id: t91-design, start: 2026-03-05 13:00, minutes: 60, essential: t91-1, attendees: [t91-1, t91-2, t91-3, t91-4]}
  - {id: t91-review, start: 2026-03-05 15:00, minutes: 30, essential: t91-5, attendees: [t91-5, t91-6, t91-7, t91-8, t91-9]}
  - {id: t92-stand-up, start: 2026-03-05 10:30, minutes: 15, essential: t92-0, attendees: [t92-0, t92-1, t92-2, t92-3, t92-4, t92-5, t92-6, t92-7, t92-8, t92-9]}
  - {id: t92-design, start: 2026-03-05 11:30, minutes: 60, essential: t92-1, attendees: [t92-1, t92-2, t92-3, t92-4]}
  - {id: t92-review, start: 2026-03-05 15:30, minutes: 30, essential: t92-5, attendees: [t92-5, t92-6, t92-7, t92-8, t92-9]}
  - {id: t93-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t93-0, attendees: [t93-0, t93-1, t93-2, t93-3, t93-4, t93-5, t93-6, t93-7, t93-8, t93-9]}
  - {id: t93-design, start: 2026-03-05 11:30, minutes: 60, essential: t93-1, attendees: [t93-1, t93-2, t93-3, t93-4]}
  - {id: t93-review, start: 2026-03-05 14:00, minutes: 30, essential: t93-5, attendees: [t93-5, t93-6, t93-7, t93-8, t93-9]}
  - {id: t94-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t94-0, attendees: [t94-0, t94-1, t94-2, t94-3, t94-4, t94-5, t94-6, t94-7, t94-8, t94-9]}
  - {id: t94-design, start: 2026-03-05 13:30, minutes: 60, essential: t94-1, attendees: [t94-1, t94-2, t94-3, t94-4]}
  - {id: t94-review, start: 2026-03-05 14:00, minutes: 30, essential: t94-5, attendees: [t94-5, t94-6, t94-7, t94-8, t94-9]}
  - {id: t95-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t95-0, attendees: [t95-0, t95-1, t95-2, t95-3, t95-4, t95-5, t95-6, t95-7, t95-8, t95-9]}
  - {id: t95-design, start: 2026-03-05 13:30, minutes: 60, essential: t95-1, attendees: [t95-1, t95-2, t95-3, t95-4]}
  - {id: t95-review, start: 2026-03-05 15:30, minutes: 30, essential: t95-5, attendees: [t95-5, t95-6, t95-7, t95-8, t95-9]}
  - {id: t96-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t96-0, attendees: [t96-0, t96-1, t96-2, t96-3, t96-4, t96-5, t96-6, t96-7, t96-8, t96-9]}
  - {id: t96-design, start: 2026-03-05 11:30, minutes: 60, essential: t96-1, attendees: [t96-1, t96-2, t96-3, t96-4]}
  - {id: t96-review, start: 2026-03-05 14:00, minutes: 30, essential: t96-5, attendees: [t96-5, t96-6, t96-7, t96-8, t96-9]}
  - {id: t97-stand-up, start: 2026-03-05 09:00, minutes: 15, essential: t97-0, attendees: [t97-0, t97-1, t97-2, t97-3, t97-4, t97-5, t97-6, t97-7, t97-8, t97-9]}
  - {id: t97-design, start: 2026-03-05 11:30, minutes: 60, essential: t97-1, attendees: [t97-1, t97-2, t97-3, t97-4]}
  - {id: t97-review, start: 2026-03-05 15:00, minutes: 30, essential: t97-5, attendees: [t97-5, t97-6, t97-7, t97-8, t97-9]}
  - {id: t98-stand-up, start: 2026-03-05 09:30, minutes: 15, essential: t98-0, attendees: [t98-0, t98-1, t98-2, t98-3, t98-4, t98-5, t98-6, t98-7, t98-8, t98-9]}
  - {id: t98-design, start: 2026-03-05 13:00, minutes: 60, essential: t98-1, attendees: [t98-1, t98-2, t98-3, t98-4]}
  - {id: t98-review, start: 2026-03-05 15:30, minutes: 30, essential: t98-5, attendees: [t98-5, t98-6, t98-7, t98-8, t98-9]}
  - {id: t99-stand-up, start: 2026-03-05 10:00, minutes: 15, essential: t99-0, attendees: [t99-0, t99-1, t99-2, t99-3, t99-4, t99-5, t99-6, t99-7, t99-8, t99-9]}
  - {id: t99-design, start: 2026-03-05 11:00, minutes: 60, essential: t99-1, attendees: [t99-1, t99-2, t99-3, t99-4]}
  - {id: t99-review, start: 2026-03-05 15:30, minutes: 30, essential: t99-5, attendees: [t99-5, t99-6, t99-7, t99-8, t99-9]}
  - {id: leaders-00, start: 2026-03-05 16:30, minutes: 60, essential: t00-0, attendees: [t00-0, t01-0, t02-0, t03-0, t04-0]}
  - {id: leaders-01, start: 2026-03-05 16:30, minutes: 60, essential: t05-0, attendees: [t05-0, t06-0, t07-0, t08-0, t09-0]}
  - {id: leaders-02, start: 2026-03-05 16:30, minutes: 60, essential: t10-0, attendees: [t10-0, t11-0, t12-0, t13-0, t14-0]}
  - {id: leaders-03, start: 2026-03-05 16:00, minutes: 60, essential: t15-0, attendees: [t15-0, t16-0, t17-0, t18-0, t19-0]}
  - {id: leaders-04, start: 2026-03-05 16:30, minutes: 60, essential: t20-0, attendees: [t20-0, t21-0, t22-0, t23-0, t24-0]}
  - {id: leaders-05, start: 2026-03-05 16:30, minutes: 60, essential: t25-0, attendees: [t25-0, t26-0, t27-0, t28-0, t29-0]}
  - {id: leaders-06, start: 2026-03-05 16:30, minutes: 60, essential: t30-0, attendees: [t30-0, t31-0, t32-0, t33-0, t34-0]}
  - {id: leaders-07, start: 2026-03-05 16:00, minutes: 60, essential: t35-0, attendees: [t35-0, t36-0, t37-0, t38-0, t39-0]}
  - {id: leaders-08, start: 2026-03-05 16:30, minutes: 60, essential: t40-0, attendees: [t40-0, t41-0, t42-0, t43-0, t44-0]}
  - {id: leaders-09, start: 2026-03-05 16:00, minutes: 60, essential: t45-0, attendees: [t45-0, t46-0, t47-0, t48-0, t49-0]}
  - {id: leaders-10, start: 2026-03-05 16:30, minutes: 60, essential: t50-0, attendees: [t50-0, t51-0, t52-0, t53-0, t54-0]}
  - {id: leaders-11, start: 2026-03-05 16:00, minutes: 60, essential: t55-0, attendees: [t55-0, t56-0, t57-0, t58-0, t59-0]}
  - {id: leaders-12, start: 2026-03-05 16:00, minutes: 60, essential: t60-0, attendees: [t60-0, t61-0, t62-0, t63-0, t64-0]}
  - {id: leaders-13, start: 2026-03-05 16:30, minutes: 60, essential: t65-0, attendees: [t65-0, t66-0, t67-0, t68-0, t69-0]}
  - {id: leaders-14, start: 2026-03-05 16:30, minutes: 60, essential: t70-0, attendees: [t70-0, t71-0, t72-0, t73-0, t74-0]}
  - {id: leaders-15, start: 2026-03-05 16:30, minutes: 60, essential: t75-0, attendees: [t75-0, t76-0, t77-0, t78-0, t79-0]}
  - {id: leaders-16, start: 2026-03-05 16:00, minutes: 60, essential: t80-0, attendees: [t80-0, t81-0, t82-0, t83-0, t84-0]}
  - {id: leaders-17, start: 2026-03-05 16:00, minutes: 60, essential: t85-0, attendees: [t85-0, t86-0, t87-0, t88-0, t89-0]}
  - {id: leaders-18, start: 2026-03-05 16:00, minutes: 60, essential: t90-0, attendees: [t90-0, t91-0, t92-0, t93-0, t94-0]}
  - {id: leaders-19, start: 2026-03-05 16:00, minutes: 60, essential: t95-0, attendees: [t95-0, t96-0, t97-0, t98-0, t99-0]}
